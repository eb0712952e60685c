// Package web serves the page: as the playground, over a dry run, and as the operator's view of a live gateway.
//
// Both give the page the same routes below /page/ to look at a run. Those are the page's
// own, and change with it. A live page acts through the gateway's API alone.
package web

import (
	"cmp"
	"embed"
	"io/fs"
	"net/http"
	"path"

	"github.com/flexblock/ffb/playground/internal/draw"
)

//go:embed page
var embedded embed.FS

// policy lets no script run but the page's files, and no other site frame it.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// The types are not looked up, for Windows' registry may call a script plain text.
var contentTypes = map[string]string{".html": "text/html; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

// A hello is all that is told without a key or a token.
type hello struct {
	Live bool `json:"live"`
	// Bundled is set if CodeMirror and uPlot were there when the program was built.
	Bundled bool `json:"bundled"`
}

// pageMux serves the page's files.
func pageMux(live bool) *http.ServeMux {
	file := func(w http.ResponseWriter, name string, data []byte, err error) {
		if err != nil {
			refuse(w, failure{http.StatusNotFound, "there is no such route"})
			return
		}
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
		w.Header().Set("Referrer-Policy", "no-referrer")
		_, _ = w.Write(data)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /", func(w http.ResponseWriter, r *http.Request) {
		name := cmp.Or(r.URL.Path[1:], "page/index.html")
		data, err := embedded.ReadFile(name)
		file(w, name, data, err)
	})
	mux.HandleFunc("GET /page/styles/drawing.css", func(w http.ResponseWriter, r *http.Request) { file(w, r.URL.Path, []byte(draw.Style()), nil) })
	mux.HandleFunc("GET /page/hello", func(w http.ResponseWriter, _ *http.Request) {
		_, err := fs.Stat(embedded, "page/bundle/libraries.js")
		reply(w, hello{live, err == nil}, nil)
	})
	return mux
}
