package files

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"kith/algo/fault"
)

// input is a file's bytes. Reading stops when the context that it obeys ends, even on a silent pipe.
type input struct {
	name    string
	regular *os.File       // nil for a stream
	pipe    *io.PipeWriter // nil for a regular file
	from    io.Reader
	ctx     context.Context
	closers []func() error
}

func openInput(path string, stdin io.Reader) (*input, error) {
	if path == "-" {
		if stdin == nil {
			stdin = os.Stdin
		}
		return stream("standard input", func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }), nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, openError(path, err)
	case info.IsDir():
		return nil, fault.Invalid.Errorf("%s is a folder; name a file in it", path)
	case !info.Mode().IsRegular():
		// Opening a named pipe blocks until it has a writer.
		return stream(path, func() (io.ReadCloser, error) { return os.Open(path) }), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, openError(path, err)
	}
	return &input{name: path, regular: file, from: file, closers: []func() error{file.Close}}, nil
}

func openError(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fault.NotFound.Errorf("%s: no such file", path)
	}
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fault.Invalid.Errorf("%s cannot be opened: %w", path, err)
}

// stream reads in a goroutine of its own, because a blocked read cannot be interrupted, only abandoned.
func stream(name string, open func() (io.ReadCloser, error)) *input {
	from, to := io.Pipe()
	go func() {
		source, err := open()
		if err == nil {
			_, err = io.Copy(to, source)
			err = errors.Join(err, source.Close())
		}
		to.CloseWithError(err)
	}()
	return &input{name: name, pipe: to, from: from, closers: []func() error{from.Close}}
}

// obey ties reads to ctx until the returned function is called.
func (in *input) obey(ctx context.Context) (release func() bool) {
	in.ctx = ctx
	return context.AfterFunc(ctx, func() {
		if in.pipe != nil {
			in.pipe.CloseWithError(context.Cause(ctx))
		}
	})
}

func (in *input) Read(p []byte) (int, error) {
	if err := context.Cause(in.ctx); err != nil {
		return 0, err
	}
	return in.from.Read(p)
}

// failure explains an error from reading or unpacking.
func (in *input) failure(err error) error {
	if cause := context.Cause(in.ctx); cause != nil {
		return cause
	}
	if _, ok := errors.AsType[*fs.PathError](err); ok || fault.KindOf(err) != fault.Unexpected {
		return err
	}
	return fault.Invalid.Errorf("%s is damaged or cut short: %w", in.name, err)
}

func (in *input) close() (err error) {
	if in == nil {
		return nil
	}
	for _, closer := range in.closers {
		err = errors.Join(err, closer())
	}
	in.closers = nil
	return err
}

const sniffBytes = 64 << 10

// unreadable are the first bytes of files that are often given by mistake.
var unreadable = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or an Excel workbook; unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or pipe it through xzcat"},
	{"SQLite format 3", "an SQLite database or a GeoPackage; export it as CSV or GeoJSON"},
	{"\x00\x00\x27\x0a", "a shapefile; export it as CSV or GeoJSON"},
	{"<?xml", "XML; export it as CSV or GeoJSON"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the file with git lfs pull"},
}

// unpack returns the content, and whether it was compressed.
func (in *input) unpack() (content *bufio.Reader, compressed bool, err error) {
	content = bufio.NewReaderSize(in, sniffBytes)
	head, err := peek(content, 32)
	var unpacked io.Reader
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		unpacked, err = gzip.NewReader(content)
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.Contains(head, []byte("1AY&SY")):
		unpacked = bzip2.NewReader(content)
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		// With no concurrency the decoder starts no goroutine, and so needs no closing.
		unpacked, err = zstd.NewReader(content, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
	}
	if unpacked != nil && err == nil {
		content = bufio.NewReaderSize(unpacked, sniffBytes)
		head, err = peek(content, 32)
	}
	if err != nil {
		return nil, false, in.failure(err)
	}
	for _, kind := range unreadable {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return nil, false, fault.Invalid.Errorf("%s is %s", in.name, kind.advice)
		}
	}
	return content, unpacked != nil, nil
}

// peek returns the next n bytes, or all that are left.
func peek(from *bufio.Reader, n int) ([]byte, error) {
	head, err := from.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}
