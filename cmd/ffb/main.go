// Command ffb checks, dry-runs, tests and runs flexible function block projects.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
	"github.com/willabides/kongplete"

	"github.com/flexblock/ffb/lang/source"
)

type commands struct {
	New        newCommand        `cmd:"" group:"Write" help:"Make a project to start from."`
	Check      checkCommand      `cmd:"" group:"Write" help:"Find the mistakes in a project or a .ffb file."`
	Fmt        fmtCommand        `cmd:"" group:"Write" help:"Lay .ffb files out in one way."`
	Lsp        lspCommand        `cmd:"" group:"Write" help:"Serve an editor, by the language server protocol."`
	Chart      chartCommand      `cmd:"" group:"Write" help:"Draw a project's sequences, as SVG."`
	Playground playgroundCommand `cmd:"" group:"Try" help:"Write, run, break and rewind a project in the browser."`
	Sim        simCommand        `cmd:"" group:"Try" help:"Dry-run a project in virtual time, and print its timeline."`
	Test       testCommand       `cmd:"" group:"Try" help:"Run a project's scenarios."`
	Emulate    emulateCommand    `cmd:"" group:"Try" help:"Serve a project's simulated plant as real devices."`
	Probe      probeCommand      `cmd:"" group:"Connect" help:"Read a Modbus device, identify HART devices, or browse an OPC UA server."`
	Map        mapCommand        `cmd:"" group:"Connect" help:"Show how a register map is read."`
	Profile    profileCommand    `cmd:"" group:"Connect" help:"List the built-in drive profiles, or print one."`
	Run        runCommand        `cmd:"" group:"Operate" help:"Run a project live, against its devices."`
	Status     statusCommand     `cmd:"" group:"Operate" help:"Show a running gateway's devices, steps, prompts and alarms."`
	Get        getCommand        `cmd:"" group:"Operate" help:"Read parameters."`
	Set        setCommand        `cmd:"" group:"Operate" help:"Write a parameter."`
	Watch      watchCommand      `cmd:"" group:"Operate" help:"Follow parameters, or the events."`
	Answer     answerCommand     `cmd:"" group:"Operate" help:"Answer a prompt."`
	Ack        ackCommand        `cmd:"" group:"Operate" help:"Acknowledge alarms."`
	Shelve     shelveCommand     `cmd:"" group:"Operate" help:"Set an alarm aside for a time."`
	Reload     reloadCommand     `cmd:"" group:"Maintain" help:"Swap the edited project into a running gateway."`
	Switchover switchoverCommand `cmd:"" group:"Maintain" help:"Have a gateway and its standby change places."`
	Diff       diffCommand       `cmd:"" group:"Maintain" help:"List the values that were changed online."`
	Journal    journalCommand    `cmd:"" group:"Maintain" help:"Show what has happened, and who did it."`
	Export     exportCommand     `cmd:"" group:"Maintain" help:"Write the recorded history as CSV."`
	Token      tokenCommand      `cmd:"" group:"Maintain" help:"Give others access to the API."`
	Completion completionCommand `cmd:"" group:"Maintain" help:"Print the script that completes ffb's commands in a shell."`
	Version    versionCommand    `cmd:"" group:"Maintain" help:"Tell which build this is."`
}

// Exit statuses.
const (
	failed    = 1
	wrongCall = 2
)

// A usageError is a wrong call that shows only after the flags have been read.
type usageError struct{ error }

// errReported fails a command that has already said why.
var errReported = errors.New("already reported")

func main() {
	log.SetOutput(io.Discard) // the serial and OPC UA libraries write there what an alarm says better
	parser := kong.Must(&commands{}, kong.Name("ffb"),
		kong.Description("A flexible function block engine and gateway. Start with: ffb playground"),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}))
	kongplete.Complete(parser) // which ends the process if a shell is asking
	args := os.Args[1:]
	if len(args) == 0 {
		parser.Stdout, parser.Exit, args = os.Stderr, func(int) { os.Exit(wrongCall) }, []string{"--help"}
	}
	switch args[0] {
	case "help":
		args = append(args[1:], "--help")
	case "--version":
		args[0] = "version"
	}
	markNegatives(args)
	command, err := parser.Parse(args)
	if err != nil {
		os.Exit(report(usageError{err}))
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second signal ends the process at once
	command.BindTo(ctx, (*context.Context)(nil))
	os.Exit(report(command.Run()))
}

func report(err error) int {
	var findings source.Findings
	var usage usageError
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
	case errors.As(err, &usage):
		fmt.Fprintf(os.Stderr, "ffb: %s\nSee ffb --help, or ffb COMMAND --help.\n", source.Printable(usage.Error()))
		return wrongCall
	case errors.As(err, &findings):
		fmt.Fprintln(os.Stderr, err)
	default:
		prefix := "ffb: "
		for line := range strings.SplitSeq(err.Error(), "\n") {
			fmt.Fprintln(os.Stderr, prefix+source.Printable(line))
			prefix = ""
		}
	}
	return failed
}
