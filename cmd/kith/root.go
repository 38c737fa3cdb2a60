package main

import (
	"cmp"
	"errors"
	"os"
	"runtime/debug"
	"runtime/pprof"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/algo/fault"
	"kith/internal/spelling"
	"kith/procedures"
)

// version is set for releases, with -ldflags "-X main.version=1.2.3".
var version string

func buildVersion() string {
	if info, found := debug.ReadBuildInfo(); found && version == "" {
		return info.Main.Version
	}
	return cmp.Or(version, "(devel)")
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "kith",
		Short: "Find groups of people who are both tightly connected and near each other",
		Long: `kith finds groups of people who are both tightly connected and near each other, in files, PostGIS and Neo4j.

Every flag can also come from the environment: KITH_MIN_SIZE sets --min-size.
The exit code is 0 on success, also for an empty answer; 2 for a wrong call or bad input; and 1 otherwise.`,
		Example: `  kith demo
  kith detect --nodes nodes.csv --edges edges.csv -k 4 --distance 1km`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetOut(stdout{})
	root.SetFlagErrorFunc(flagError)
	root.PersistentFlags().BoolP("quiet", "q", false, "print no progress or notes; warnings and errors still show")
	root.PersistentFlags().String("cpu-profile", "", "write a CPU profile to this `file`")
	must(root.PersistentFlags().MarkHidden("cpu-profile"))
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		if err := readEnvironment(command); err != nil {
			return err
		}
		return startProfile(command)
	}

	var questions []*cobra.Command
	for _, call := range procedures.Calls() {
		questions = append(questions, newAsk(call))
	}
	addGroup(root, "Start here", newDemo(), newGenerate(), newTune())
	addGroup(root, "Ask", questions...)
	addGroup(root, "Databases", newInstall(), newLoad(), newGraphs(), newResults(), newRefresh(), newDoctor())
	addGroup(root, "The sidecar", newServe(), newHealth())
	root.AddCommand(&cobra.Command{
		Use: "version", Short: "Print the version, as --version does", Example: "  kith version", Hidden: true,
		Run: func(command *cobra.Command, _ []string) { command.Println("kith version", root.Version) },
	})
	root.InitDefaultCompletionCmd()
	finish(root)
	useSectionedHelp(root)
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
	for _, command := range commands {
		command.GroupID = title
		root.AddCommand(command)
	}
}

// finish makes every way to misuse a command a one-line error with exit code 2.
func finish(command *cobra.Command) {
	command.Flags().SortFlags = false
	if command.HasSubCommands() {
		command.Args = unknownCommand
		command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		// With this, `kith detcet -k 4` is told about the command and not about -k.
		command.FParseErrWhitelist.UnknownFlags = len(os.Args) > 1 && command.Parent() == nil && os.Args[1] != "" && os.Args[1][0] != '-'
	} else if command.Args == nil {
		command.Args = arguments()
	}
	for _, child := range command.Commands() {
		finish(child)
	}
}

func unknownCommand(command *cobra.Command, given []string) error {
	if len(given) == 0 {
		return nil
	}
	var names []string
	for _, child := range command.Commands() {
		names = append(names, child.Name())
	}
	return spelling.Unknown("command", given[0], names)
}

// arguments accepts exactly these positional arguments.
func arguments(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, given []string) error {
		switch {
		case len(given) < len(names):
			return fault.Invalid.Errorf("%s is missing; the usage is: %s", names[len(given)], command.UseLine())
		case len(given) > len(names):
			return fault.Invalid.Errorf("unexpected argument %q; see %s --help", given[len(names)], command.CommandPath())
		}
		return nil
	}
}

func flagError(command *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		command.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if closest, found := spelling.Closest(unknown.GetSpecifiedName(), names); found {
			return fault.Invalid.Errorf("%w; did you mean --%s?", err, closest)
		}
	}
	return fault.Invalid.Errorf("%w; see %s --help", err, command.CommandPath())
}

func startProfile(command *cobra.Command) error {
	path := command.Root().PersistentFlags().Lookup("cpu-profile").Value.String()
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return fault.Invalid.Errorf("`cpu_profile`: %w", err)
	}
	cobra.OnFinalize(pprof.StopCPUProfile)
	return pprof.StartCPUProfile(file)
}

// must is for errors that only a mistake in the declarations here can cause.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
