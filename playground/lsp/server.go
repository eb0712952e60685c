// Package lsp serves editors, by the language server protocol. docs/editors.md tells how to set one up.
//
// A file is checked as part of the project above it, with the editor's unsaved texts in
// place of their files. While that has errors, names come from its last load that had none.
package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"strings"
	"sync"
	"time"

	"github.com/sourcegraph/jsonrpc2"

	"github.com/flexblock/ffb/lang"
	"github.com/flexblock/ffb/lang/source"
)

type server struct {
	mu        sync.Mutex
	conn      *jsonrpc2.Conn
	documents map[string]*document // those that are open, by path
	sites     map[string]*site     // by the path of their main file
	stale     map[*document]bool
	shutDown  bool
}

// params holds the fields of all the messages that are served.
type params struct {
	TextDocument   struct{ URI, Text string }
	ContentChanges []struct{ Text string }
	Position       position
	NewName        string
}

var capabilities = map[string]any{
	"textDocumentSync":           map[string]any{"openClose": true, "change": 1, "save": true},
	"completionProvider":         map[string]any{"triggerCharacters": []string{".", `"`}},
	"hoverProvider":              true,
	"definitionProvider":         true,
	"renameProvider":             true,
	"documentFormattingProvider": true,
}

// Serve answers one editor until that leaves or ctx ends.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	s := &server{documents: map[string]*document{}, sites: map[string]*site{}, stale: map[*document]bool{}}
	stream := jsonrpc2.NewBufferedStream(struct {
		io.ReadCloser
		io.Writer
	}{io.NopCloser(in), out}, jsonrpc2.VSCodeObjectCodec{})
	conn := jsonrpc2.NewConn(ctx, stream, jsonrpc2.HandlerWithError(s.handle).SuppressErrClosed(), jsonrpc2.SetLogger(log.New(io.Discard, "", 0)))
	select {
	case <-ctx.Done():
		return nil
	case <-conn.DisconnectNotify():
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.shutDown {
		return errors.New("the editor has left without a shutdown")
	}
	return nil
}

func (s *server) handle(_ context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) (any, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var p params
	if s.conn = conn; request.Params != nil && json.Unmarshal(*request.Params, &p) != nil {
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeInvalidParams, Message: "the parameters do not fit " + request.Method}
	}
	d := s.documents[pathOf(p.TextDocument.URI)]
	switch request.Method {
	case "initialize":
		return map[string]any{"capabilities": capabilities, "serverInfo": map[string]string{"name": "ffb"}}, nil
	case "shutdown":
		s.shutDown = true
		return nil, nil
	case "exit":
		return nil, conn.Close()
	case "textDocument/didOpen":
		if path := pathOf(p.TextDocument.URI); path != "" {
			s.documents[path] = &document{path: path, uri: p.TextDocument.URI, text: p.TextDocument.Text}
			s.review(s.documents[path])
		}
		return nil, nil
	}
	serve := methods[request.Method]
	if serve == nil && !request.Notif {
		return nil, &jsonrpc2.Error{Code: jsonrpc2.CodeMethodNotFound, Message: request.Method + " is not served"}
	} else if serve == nil || d == nil {
		return nil, nil
	}
	return serve(s, d, p)
}

var methods = map[string]func(*server, *document, params) (any, error){
	"textDocument/didChange":  (*server).change,
	"textDocument/didSave":    (*server).change,
	"textDocument/didClose":   (*server).forget,
	"textDocument/completion": (*server).complete,
	"textDocument/hover":      (*server).hover,
	"textDocument/definition": (*server).define,
	"textDocument/rename":     (*server).rename,
	"textDocument/formatting": (*server).format,
}

// change puts the check off, so that one serves several keys.
func (s *server) change(d *document, p params) (any, error) {
	for _, change := range p.ContentChanges {
		d.text = change.Text
	}
	if !s.stale[d] {
		s.stale[d] = true
		time.AfterFunc(150*time.Millisecond, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			delete(s.stale, d)
			s.review(d)
		})
	}
	return nil, nil
}

func (s *server) forget(d *document, _ params) (any, error) {
	delete(s.documents, d.path)
	s.review(d)
	return nil, nil
}

func (*server) format(d *document, _ params) (any, error) {
	file, err := source.Decode(d.path, []byte(d.text))
	if err != nil || !d.isProgram() {
		return nil, err
	}
	text, _ := lang.Format(file)
	if text == file.Text && text == lineEnds.Replace(d.text) {
		return []edit{}, nil
	}
	if strings.Contains(d.text, "\r\n") {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	return []edit{{span{End: position{Line: len(d.lines())}}, text}}, nil
}
