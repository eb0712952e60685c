package web

import (
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"sync"
	"testing/fstest"
	"time"

	"github.com/flexblock/ffb/blocks"
	"github.com/flexblock/ffb/gateway/project"
	"github.com/flexblock/ffb/playground/internal/desk"
	"github.com/flexblock/ffb/playground/internal/dryrun"
	"github.com/flexblock/ffb/playground/internal/trend"
	"github.com/flexblock/ffb/playground/internal/view"
	"github.com/flexblock/ffb/playground/internal/workspace"
)

// A playground is one project with its dry run, which all of its pages share.
type playground struct {
	ctx      context.Context
	examples map[string]fs.FS

	mu sync.Mutex // for the fields below
	bench
	stopDesk func()
	// editing keeps two changes of the bench apart.
	editing sync.Mutex
}

// A bench is what is open.
type bench struct {
	files *workspace.Workspace
	desk  *desk.Desk
	// applied is the digest of the files that the desk was given last. It is empty while they have never loaded.
	applied string
}

func newPlayground(ctx context.Context, options Options) (*playground, error) {
	p := &playground{ctx: ctx, stopDesk: func() {}}
	if options.Path == "" {
		p.examples = options.Examples
		return p, p.openExample(options.Example)
	}
	files, err := workspace.Open(options.Path)
	if err != nil {
		return nil, err
	}
	return p, p.open(files)
}

func (p *playground) now() bench {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.bench
}

func (p *playground) update(f func(*bench)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f(&p.bench)
}

func (p *playground) openExample(name string) error {
	if p.examples[name] == nil {
		return fmt.Errorf("there is no example %q", name)
	}
	return p.open(workspace.Example(name, p.examples[name]))
}

// nothing runs in the place of a project with errors, so that its editor can be opened.
var nothing = &desk.Edition{Load: func() (*project.Project, error) {
	return project.Load("ffb.yaml", project.Options{Purpose: project.DryRun, Files: fstest.MapFS{"ffb.yaml": {Data: []byte("version: 1")}}})
}}

func editionOf(files *workspace.Workspace, drafts []workspace.Draft) (e *desk.Edition, digest string, err error) {
	trial, err := files.Try(drafts)
	if err == nil {
		_, err = trial.Load()
	}
	if err != nil {
		return nothing, "", err
	}
	return &desk.Edition{Load: trial.Load, Size: trial.Size()}, trial.Digest(), nil
}

func (p *playground) open(files *workspace.Workspace) error {
	edition, digest, _ := editionOf(files, nil) // the editor shows what is wrong
	ctx, stop := context.WithCancel(p.ctx)
	d, err := desk.New(ctx, edition)
	if err != nil {
		stop()
		return err
	}
	p.stopDesk()
	p.stopDesk = stop
	p.update(func(b *bench) { *b = bench{files, d, digest} })
	return nil
}

func (p *playground) routes() http.Handler {
	const small, large = 64 << 10, 2 * workspace.MaxSize
	mux := http.NewServeMux()
	addLooks(mux, p)
	mux.HandleFunc("GET /page/marks", func(w http.ResponseWriter, _ *http.Request) { reply(w, p.now().desk.Marks(), nil) })
	mux.HandleFunc("GET /page/files", p.listFiles)
	mux.HandleFunc("POST /page/check", post(large, p.check))
	mux.HandleFunc("POST /page/apply", post(large, p.apply))
	mux.HandleFunc("POST /page/save", post(large, p.save))
	mux.HandleFunc("POST /page/example", post(small, p.switchExample))
	mux.HandleFunc("POST /page/desk", post(large, p.command))
	mux.HandleFunc("POST /api/v1/dry/step", post(1<<20, p.lockstep))
	mux.HandleFunc("POST /api/v1/dry/restart", post(1<<20, p.restart))
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		refuse(w, failure{http.StatusNotFound, "this is a dry run, whose API is POST /api/v1/dry/step and POST /api/v1/dry/restart"})
	})
	return mux
}

func (p *playground) loaded(http.ResponseWriter, *http.Request) (loaded *project.Project, _ error) {
	p.now().desk.Look(func(s *dryrun.Session, _ *desk.State) { loaded = s.Project })
	return loaded, nil
}

func (p *playground) frame(_ http.ResponseWriter, _ *http.Request, ask view.Ask) (loaded *project.Project, f *frame, _ error) {
	b := p.now()
	b.desk.Look(func(s *dryrun.Session, state *desk.State) {
		loaded, f = s.Project, &frame{Frame: view.FrameOf(s.Project, ask, state.Faults), Project: b.files.Name, Desk: state}
		f.Time = s.Cycle.Now.Seconds()
		f.AddAlarms(s.Directory())
	})
	return loaded, f, nil
}

func (p *playground) trend(_ http.ResponseWriter, _ *http.Request, names []string, span time.Duration) (*trend.Trend, error) {
	return p.now().desk.Trend(names, span), nil
}

func (p *playground) journal(_ *http.Request, tag, kind string) (entries []entry, _ error) {
	for _, e := range p.now().desk.Journal(maxEntries, func(e blocks.Event) bool {
		return (tag == "" || strings.EqualFold(e.Tag, tag)) && (kind == "" || string(e.Kind) == kind)
	}) {
		entries = append(entries, entry{e.Time.Seconds(), e.Tag, string(e.Kind), e.Step, e.Message, e.Priority})
	}
	return entries, nil
}
