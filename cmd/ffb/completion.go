package main

import "fmt"

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"bash, zsh or fish."`
}

func (*completionCommand) Help() string {
	return `Put one of these in your shell's start-up file:

  source <(ffb completion bash)
  source <(ffb completion zsh)
  ffb completion fish | source`
}

// Each script has the shell run ffb with COMP_LINE set, and complete files where that offers nothing.
func (c *completionCommand) Run() error {
	const bash = "complete -o default -C ffb ffb"
	_, err := fmt.Println(map[string]string{
		"bash": bash,
		"zsh":  "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + bash,
		"fish": `complete -c ffb -a '(env COMP_LINE=(commandline -cp) ffb)'`,
	}[c.Shell])
	return err
}
