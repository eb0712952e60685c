package main

import (
	"fmt"
	"os"

	"github.com/flexblock/ffb/gateway/remote"
)

type tokenCommand struct {
	Add    tokenAddCommand    `cmd:"" help:"Print a new token for this user's gateways. It is shown only once."`
	List   tokenListCommand   `cmd:"" help:"List those that were added."`
	Remove tokenRemoveCommand `cmd:"" help:"Take one back, at once."`
}

type tokenAddCommand struct {
	Name string `arg:"" help:"Who holds it, as the journal is to say."`
	Role string `required:"" enum:"viewer,operator,engineer" placeholder:"ROLE" help:"viewer, operator or engineer."`
}

func (c *tokenAddCommand) Run() error {
	token, err := remote.AddToken(c.Name, c.Role)
	if err == nil {
		fmt.Println(token)
	}
	return err
}

type tokenListCommand struct{}

func (*tokenListCommand) Run() error { return remote.ListTokens(os.Stdout) }

type tokenRemoveCommand struct {
	Name string `arg:"" help:"Who holds it."`
}

func (c *tokenRemoveCommand) Run() error { return remote.RemoveToken(c.Name) }
