package files

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decode returns content as UTF-8, as far as its first bytes or the named code page tell how.
func decode(content *bufio.Reader, codePage encoding.Encoding) (io.Reader, error) {
	head, err := peek(content, 512)
	if err != nil {
		return nil, err
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var wide encoding.Encoding
	switch {
	case starts("\xef\xbb\xbf"):
		_, err := content.Discard(3)
		return content, err
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		wide = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4+4*zeros[0]:
		wide = utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case zeros[0] > len(head)/4+4*zeros[1]:
		wide = utf.UTF16(utf.BigEndian, utf.UseBOM)
	case codePage == nil || codePage == utf.UTF8:
		return content, nil
	default:
		return &codePageReader{content: content, codePage: codePage}, nil
	}
	return wide.NewDecoder().Reader(content), nil
}

// codePageReader applies a code page unless the file turns out to be UTF-8, so that one option serves a
// pair of files that were saved differently. It decides at the first byte beyond ASCII.
type codePageReader struct {
	content  *bufio.Reader
	codePage encoding.Encoding
	decided  io.Reader
}

func (r *codePageReader) Read(p []byte) (int, error) {
	if r.decided != nil {
		return r.decided.Read(p)
	}
	head, err := peek(r.content, sniffBytes)
	if err != nil {
		return 0, err
	}
	switch first := slices.IndexFunc(head, func(b byte) bool { return b >= utf8.RuneSelf }); {
	case first < 0:
		return r.content.Read(p)
	case first > 0:
		return r.content.Read(p[:min(len(p), first)])
	}
	if len(head) == sniffBytes { // the last character may be cut
		head = head[:len(head)-utf8.UTFMax]
		for i := 0; i < utf8.UTFMax && !utf8.RuneStart(head[:len(head)+1][len(head)]); i++ {
			head = head[:len(head)-1]
		}
	}
	if r.decided = r.content; !utf8.Valid(head) {
		r.decided = r.codePage.NewDecoder().Reader(r.content)
	}
	return r.decided.Read(p)
}

// western reads text as Windows-1252, if that gives what Western European words look like: letters and
// punctuation, and few accented ones together. Cyrillic, Greek and East Asian code pages do not pass.
func western(text string) (string, bool) {
	var decoded strings.Builder
	run, accented, plain := 0, 0, 0
	for i := range len(text) {
		r := charmap.Windows1252.DecodeByte(text[i])
		if r < utf8.RuneSelf {
			run, plain = 0, plain+1
		} else if run, accented = run+1, accented+1; run > 2 || !unicode.IsLetter(r) && !strings.ContainsRune("‘’“”–—…€°·\u00a0", r) {
			return "", false
		}
		decoded.WriteRune(r)
	}
	return decoded.String(), accented <= plain
}

// text returns an id or a list of keywords as UTF-8. Other columns are never decoded, so that their encoding
// does not matter.
func (t *table) text(field string) (string, error) {
	if isPlain(field) {
		return field, nil
	}
	if strings.IndexByte(field, 0) >= 0 {
		return "", t.errorf("%.60q holds a NUL character; remove it", field)
	}
	if utf8.ValidString(field) {
		if t.codePage != nil && strings.ContainsRune(field, utf8.RuneError) {
			return "", t.errorf("%.60q is not %s text; check `encoding`", field, t.Encoding)
		}
		if t.sawUTF8 = true; !t.guessedWestern {
			return field, nil
		}
	}
	if t.sawUTF8 {
		return "", t.errorf("the file mixes UTF-8 with another encoding, at %.60q; save all of it as UTF-8", field)
	}
	decoded, plausible := western(field)
	if !plausible || t.Warn == nil || t.codePage != nil {
		return "", t.errorf("%.60q is not UTF-8; name the file's code page with `encoding`, such as windows-1252, windows-1251 or shift_jis", field)
	}
	if !t.guessedWestern {
		t.guessedWestern = true
		t.warn("%s: the file is not UTF-8, and is read as Windows-1252, which gives %.60q; if that is wrong, set `encoding`", t.place(), decoded)
	}
	return decoded, nil
}

// isPlain reports whether text is ASCII without NUL.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i]-1 >= utf8.RuneSelf-1 {
			return false
		}
	}
	return true
}
