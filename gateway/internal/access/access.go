// Package access keeps the tokens of the API, in the user's configuration folder.
package access

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/gofrs/flock"

	"github.com/flexblock/ffb/gateway/internal/config"
	"github.com/flexblock/ffb/lang/source"
)

// A Role may do all that the lesser ones may.
type Role int

// The roles.
const (
	Anyone Role = iota
	Viewer
	Operator
	Engineer
)

var roleNames = []string{"anyone", "viewer", "operator", "engineer"}

func (r Role) String() string { return roleNames[r] }

// A Caller is who holds a token.
type Caller struct {
	Name string
	Role Role
}

// A Folder holds the user's own token as it is, for the commands to read, and only the hashes of the others.
type Folder string

// UsersFolder is shared by all gateways and commands of one user, so that they need no set-up.
func UsersFolder() (Folder, error) {
	base, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no place for tokens (%w); set XDG_CONFIG_HOME to a folder", err)
	}
	return Folder(filepath.Join(base, "ffb")), nil
}

// OwnFile is that of the user's own token.
func (f Folder) OwnFile() string { return filepath.Join(string(f), "token") }

func (f Folder) listFile() string { return filepath.Join(string(f), "tokens.json") }

// ReadToken reads a file that holds one.
func ReadToken(name string) (string, error) {
	token, err := config.ReadSecret(config.Folder{Path: "."}.Locate(name))
	return strings.TrimSpace(token), err
}

func newToken() string { return "ffb1_" + rand.Text() }

const shortestToken = 20

// locked has change run while no other process does.
func (f Folder) locked(change func() error) error {
	lock, err := flock.New(filepath.Join(string(f), "tokens.lock")), os.MkdirAll(string(f), 0o700)
	if err == nil {
		err = lock.Lock()
	}
	if err != nil {
		return fmt.Errorf("cannot keep tokens in %s (%w); set XDG_CONFIG_HOME to a folder that can be written", f, err)
	}
	return errors.Join(change(), lock.Unlock())
}

func replace(name string, data []byte) error {
	draft, err := os.CreateTemp(filepath.Dir(name), "draft")
	if err != nil {
		return err
	}
	_, err = draft.Write(data)
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		return os.Rename(draft.Name(), name)
	}
	return errors.Join(err, os.Remove(draft.Name()))
}

// Prepare makes the user's own token if there is none, and finds what is wrong with the files.
func (f Folder) Prepare() error {
	if _, err := os.Stat(f.OwnFile()); err != nil {
		err := f.locked(func() error {
			if _, err := os.Stat(f.OwnFile()); !errors.Is(err, fs.ErrNotExist) {
				return err
			}
			return replace(f.OwnFile(), []byte(newToken()+"\n"))
		})
		if err != nil {
			return err
		}
	}
	if token, err := ReadToken(f.OwnFile()); err != nil || len(token) < shortestToken {
		return cmp.Or(err, fmt.Errorf("%s holds no token; delete it, and a new one is made", f.OwnFile()))
	}
	_, err := f.List()
	return err
}

// A Grant is a token that has been given out.
type Grant struct {
	Name string `json:"name"`
	Role string `json:"role"`
	Hash string `json:"sha256"`
}

type list struct {
	Version int     `json:"version"`
	Tokens  []Grant `json:"tokens"`
}

const listVersion = 1

// List returns the tokens that have been given out.
func (f Folder) List() ([]Grant, error) {
	if _, err := os.Stat(f.listFile()); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	file, err := source.Read(os.DirFS(string(f)), filepath.Base(f.listFile()), f.listFile(), 1<<20)
	if err != nil {
		return nil, err
	}
	var l list
	if err := json.Unmarshal([]byte(file.Text), &l); err != nil || l.Version != listVersion {
		return nil, fmt.Errorf("%s is damaged, or from a newer ffb; restore it, or delete it and add the tokens again", f.listFile())
	}
	return l.Tokens, nil
}

func (f Folder) edit(change func([]Grant) ([]Grant, error)) error {
	return f.locked(func() error {
		grants, err := f.List()
		if err == nil {
			grants, err = change(grants)
		}
		if err != nil {
			return err
		}
		data, _ := json.MarshalIndent(list{listVersion, grants}, "", "  ") // which cannot fail for these fields
		return replace(f.listFile(), append(data, '\n'))
	})
}

func hashOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

var tokenName = regexp.MustCompile(`^[\pL\d][\pL\d_.@ -]*$`)

func named(name string) func(Grant) bool {
	return func(g Grant) bool { return strings.EqualFold(g.Name, name) }
}

// Add returns a new token, which cannot be had again.
func (f Folder) Add(name, role string) (string, error) {
	if role = strings.ToLower(role); !slices.Contains(roleNames[Viewer:], role) {
		return "", fmt.Errorf("there is no role %s%s", role, source.Hint(role, roleNames[Viewer:]))
	} else if !tokenName.MatchString(name) || utf8.RuneCountInString(name) > 64 {
		return "", fmt.Errorf("%q cannot name a token; use up to 64 letters, digits, spaces and _.@-", name)
	}
	token := newToken()
	return token, f.edit(func(grants []Grant) ([]Grant, error) {
		if slices.ContainsFunc(grants, named(name)) {
			return nil, fmt.Errorf("%s has a token already; remove that first", name)
		}
		return append(grants, Grant{name, role, hashOf(token)}), nil
	})
}

// Remove takes a token back.
func (f Folder) Remove(name string) error {
	return f.edit(func(grants []Grant) ([]Grant, error) {
		if !slices.ContainsFunc(grants, named(name)) {
			return nil, fmt.Errorf("there is no token for %s; ffb token list shows them", name)
		}
		return slices.DeleteFunc(grants, named(name)), nil
	})
}

var ownName = sync.OnceValue(func() string {
	if u, err := user.Current(); err == nil && u.Username != "" {
		return u.Username
	}
	return "local"
})

// Identify reads the files each time, so that a token counts, or no longer does, at once.
func (f Folder) Identify(token string) (Caller, bool) {
	if len(token) < shortestToken {
		return Caller{}, false
	}
	hash := []byte(hashOf(token))
	if own, err := ReadToken(f.OwnFile()); err == nil && subtle.ConstantTimeCompare(hash, []byte(hashOf(own))) == 1 {
		return Caller{ownName(), Engineer}, true
	}
	grants, _ := f.List() // a damaged list lets nobody in
	for _, g := range grants {
		if role := Role(slices.Index(roleNames, g.Role)); role >= Viewer && subtle.ConstantTimeCompare(hash, []byte(g.Hash)) == 1 {
			return Caller{g.Name, role}, true
		}
	}
	return Caller{}, false
}
