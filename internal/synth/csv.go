package synth

import (
	"bufio"
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"

	"kith/algo/graph"
	"kith/connector"
)

// WriteCSV writes nodes.csv and edges.csv in dir, which it creates if need be.
func WriteCSV(dir string, source Source) error {
	return WriteCSVContext(context.Background(), dir, source, nil)
}

// WriteCSVContext is WriteCSV that can be cancelled, and that reports rows written unless progress is nil. The
// files take their names only once both are whole.
func WriteCSVContext(ctx context.Context, dir string, source Source, progress func(rows int64)) error {
	reader, err := source.Open(ctx)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	paths := []string{filepath.Join(dir, "nodes.csv"), filepath.Join(dir, "edges.csv")}
	var files []*os.File
	for _, path := range paths {
		file, err := os.Create(path + ".partial")
		if err != nil {
			return err
		}
		defer os.Remove(file.Name())
		defer file.Close()
		files = append(files, file)
	}
	w := &csvWriter{nodes: bufio.NewWriterSize(files[0], 1<<16), edges: bufio.NewWriterSize(files[1], 1<<16), progress: progress}
	err = errors.Join(w.write(w.nodes, []byte("id,lat,lon,keywords,score")), w.write(w.edges, []byte("source,target")))
	if err == nil {
		err = reader.Pull(ctx, connector.Selection{Edges: true, Keywords: true, Scores: true}, w)
	}
	if err == nil {
		err = errors.Join(w.nodes.Flush(), w.edges.Flush(), files[0].Close(), files[1].Close())
	}
	for i := 0; i < len(paths) && err == nil; i++ {
		err = os.Rename(files[i].Name(), paths[i])
	}
	return err
}

// csvWriter need not quote, since nothing generated holds a comma.
type csvWriter struct {
	nodes, edges *bufio.Writer
	row          []byte
	rows         int64
	progress     func(int64)
}

func (w *csvWriter) AddNode(node graph.Node) error {
	row := append(append(w.row[:0], node.ID...), ',')
	row = append(strconv.AppendFloat(row, node.Location.Y, 'f', -1, 64), ',')
	row = append(strconv.AppendFloat(row, node.Location.X, 'f', -1, 64), ',')
	for _, keyword := range node.Keywords {
		row = append(append(row, keyword...), ';')
	}
	row[len(row)-1] = ',' // every node has a keyword
	return w.write(w.nodes, strconv.AppendFloat(row, node.Score, 'f', -1, 64))
}

func (w *csvWriter) AddEdge(source, target string) error {
	return w.write(w.edges, append(append(append(w.row[:0], source...), ','), target...))
}

func (w *csvWriter) write(to *bufio.Writer, row []byte) error {
	row = append(row, '\n')
	if w.row, w.rows = row, w.rows+1; w.progress != nil && w.rows%(1<<16) == 0 {
		w.progress(w.rows)
	}
	_, err := to.Write(w.row)
	return err
}
