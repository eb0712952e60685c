package remote

import (
	"fmt"
	"io"

	"github.com/flexblock/ffb/gateway/internal/access"
)

// AddToken returns a new token for the gateways of this user. It cannot be had again.
func AddToken(name, role string) (string, error) {
	folder, err := access.UsersFolder()
	if err != nil {
		return "", err
	}
	return folder.Add(name, role)
}

// RemoveToken takes one back, also from gateways that are running.
func RemoveToken(name string) error {
	folder, err := access.UsersFolder()
	if err != nil {
		return err
	}
	return folder.Remove(name)
}

// ListTokens writes the names and roles of those that were added.
func ListTokens(out io.Writer) error {
	folder, err := access.UsersFolder()
	if err != nil {
		return err
	}
	grants, err := folder.List()
	for _, g := range grants {
		fmt.Fprintf(out, "%-9s %s\n", g.Role, g.Name)
	}
	return err
}
