package files

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"kith/algo/fault"
)

type object map[string]json.RawMessage

// objectStream yields, one at a time, the features of a FeatureCollection, the objects of an array, or objects
// that follow each other as in JSON lines.
type objectStream struct {
	in      *input
	from    io.Reader
	decoder *json.Decoder
	plane   bool

	inArray, inCollection bool

	unseen         []byte // read, but not yet decoded
	offset         int64  // of unseen
	line, nextLine int
}

var errLongObject = fmt.Errorf("an object is longer than %d MiB; give a FeatureCollection of points, or an object for each row", maxRowBytes>>20)

func newObjectStream(in *input, from io.Reader, plane bool) *objectStream {
	s := &objectStream{in: in, from: from, plane: plane, line: 1, nextLine: 1}
	s.decoder = json.NewDecoder(s)
	return s
}

func (s *objectStream) place() string { return fmt.Sprintf("%s:%d", s.in.name, s.line) }

// Read feeds the decoder, which by itself would buffer a value of any size and knows no line numbers.
func (s *objectStream) Read(p []byte) (int, error) {
	if len(s.unseen) > maxRowBytes {
		return 0, errLongObject
	}
	n, err := s.from.Read(p[:min(len(p), 16<<10)])
	for i, b := range p[:n] {
		if b == 0x1e { // RFC 8142 puts this before each feature
			p[i] = ' '
		}
	}
	if s.unseen = append(s.unseen, p[:n]...); err != nil && !errors.Is(err, io.EOF) {
		err = s.in.failure(err)
	}
	return n, err
}

// advance moves past what has been decoded, and notes the line on which it began.
func (s *objectStream) advance() {
	seen := s.unseen[:s.decoder.InputOffset()-s.offset]
	lead := len(seen) - len(bytes.TrimLeft(seen, ", \t\r\n"))
	s.line = s.nextLine + countLineEnds(string(seen[:lead]))
	s.nextLine = s.line + countLineEnds(string(seen[lead:]))
	s.unseen, s.offset = s.unseen[len(seen):], s.decoder.InputOffset()
}

func (s *objectStream) nextObject() (object, error) {
	for {
		o, err := s.step()
		switch {
		case err == nil && o == nil:
			s.advance()
			continue
		case err == nil:
			s.advance()
			return o, nil
		case errors.Is(err, io.EOF) && !s.inArray && !s.inCollection:
			return nil, io.EOF
		case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
			err = errors.New("the JSON ends too early; is the file cut short?")
		case s.in.ctx.Err() != nil || fault.KindOf(err) != fault.Unexpected:
			return nil, s.in.failure(err)
		}
		if _, ok := errors.AsType[*json.SyntaxError](err); ok {
			err = fmt.Errorf("this is not valid JSON: %w", err)
		}
		s.advance()
		lead := len(s.unseen) - len(bytes.TrimLeft(s.unseen, ", \t\r\n"))
		s.line = s.nextLine + countLineEnds(string(s.unseen[:lead]))
		return nil, fault.Invalid.Errorf("%s: %w", s.place(), err)
	}
}

// step reads an object, or returns nil having entered or left an array.
func (s *objectStream) step() (o object, err error) {
	if s.inArray && s.decoder.More() {
		err = s.decoder.Decode(&o)
		if _, ok := errors.AsType[*json.UnmarshalTypeError](err); ok || err == nil && o == nil {
			err = errors.New("the list holds something other than objects")
		}
		return o, err
	}
	token, err := s.decoder.Token()
	switch {
	case err != nil:
		return nil, err
	case s.inArray:
		if s.inArray = false; s.inCollection {
			_, err = s.members()
		}
		return nil, err
	case token == json.Delim('['):
		s.inArray = true
		return nil, nil
	case token == json.Delim('{'):
		return s.members()
	}
	return nil, fmt.Errorf("%.40q stands where an object should", fmt.Sprint(token))
}

// members reads the rest of a top-level object, stopping at the start of its features.
func (s *objectStream) members() (object, error) {
	o := object{}
	for s.inCollection = true; s.decoder.More(); {
		key, err := s.decoder.Token()
		if err != nil {
			return nil, err
		}
		if key == "features" {
			token, err := s.decoder.Token()
			if s.inArray = true; err == nil && token != json.Delim('[') {
				err = errors.New("features is not a list")
			}
			return nil, err
		}
		var value json.RawMessage
		if err := s.decoder.Decode(&value); err != nil {
			return nil, err
		}
		if o[fmt.Sprint(key)] = value; key == "crs" && !s.plane {
			var crs struct{ Properties struct{ Name string } }
			if json.Unmarshal(value, &crs) == nil && crs.Properties.Name != "" && !isDegrees(crs.Properties.Name) {
				return nil, notDegrees(fmt.Sprintf("%q", crs.Properties.Name))
			}
		}
	}
	_, err := s.decoder.Token()
	s.inCollection = err != nil
	return o, err
}
