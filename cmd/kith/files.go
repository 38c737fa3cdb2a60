package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"kith/connector/files"
)

// addFileFlags binds flags to everything that can be said about a graph's files.
func addFileFlags(command *cobra.Command, source *files.Source) {
	source.Warn = func(message string) { warn(command, message) }
	section(command, sourceSection, func(flags *pflag.FlagSet) {
		flags.StringVar(&source.Nodes, "nodes", "", "the nodes `file`: id with lat,lon or x,y, and optional keywords; - is standard input")
		flags.StringVar(&source.Edges, "edges", "", "the edges `file`: source,target")
	})
	section(command, filesSection, func(flags *pflag.FlagSet) {
		for _, column := range []struct {
			field      *string
			name, what string
		}{
			{&source.IDColumn, "id", "node ids, by name or by position from 1"},
			{&source.LatColumn, "lat", "latitudes"},
			{&source.LonColumn, "lon", "longitudes"},
			{&source.XColumn, "x", "plain x"},
			{&source.YColumn, "y", "plain y"},
			{&source.LocationColumn, "location", "whole points, such as WKT"},
			{&source.KeywordsColumn, "keywords", "keywords"},
			{&source.ScoreColumn, "score", "scores"},
			{&source.TimeColumn, "time", "check-in times"},
			{&source.SourceColumn, "source", "each edge's one end"},
			{&source.TargetColumn, "target", "each edge's other end"},
		} {
			flags.StringVar(column.field, column.name+"-column", "", "the `column` of "+column.what)
		}
		flags.BoolVar(&source.Plane, "plane", false, "points in WKT or GeoJSON are plain x,y, not longitude and latitude")
		flags.StringVar(&source.Encoding, "encoding", "", "the code page's `name`, such as windows-1250, if not UTF-8 or UTF-16")
		flags.StringVar(&source.Delimiter, "delimiter", "", "the `character` between fields, or tab or space")
		flags.StringVar(&source.Decimal, "decimal", "", "the decimal `mark` of x, y and scores: point, comma")
		flags.StringVar(&source.Comment, "comment", "", "the `text` that starts a comment line, or none; # and % by default")
	})
	offer(command, "delimiter", ",", "tab", "space")
	offer(command, "decimal", "point", "comma")
}
