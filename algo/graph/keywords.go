package graph

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Keyword is one of a node's keywords. Word numbers follow the byte order of the words.
type Keyword struct {
	Word   int32
	Weight float64
}

type keywordTable struct {
	words []string
	ends  []int // nil when no node has a keyword
	all   []Keyword
	// sets has each node's words as bits, when there are few enough words.
	sets []wordSet
}

type wordSet [2]uint64

// Keywords returns v's keywords in order of Word. Callers must not change them.
func (g *Graph) Keywords(v int32) []Keyword { return g.keywords.of(v) }

// HasKeywords reports whether any node has a keyword.
func (g *Graph) HasKeywords() bool { return len(g.keywords.all) > 0 }

// Word returns the number of a keyword that some node has.
func (g *Graph) Word(text string) (word int32, found bool) {
	i, found := slices.BinarySearch(g.keywords.words, text)
	return int32(i), found
}

func (g *Graph) keywordTexts(v int32) []string {
	var texts []string
	for _, keyword := range g.Keywords(v) {
		text := g.keywords.words[keyword.Word]
		if word, _ := splitWeight(text); keyword.Weight != 1 || word != text {
			text += ":" + strconv.FormatFloat(keyword.Weight, 'g', -1, 64)
		}
		texts = append(texts, text)
	}
	return texts
}

// splitWeight reads "tag:3". Without a number of zero or more after the last colon, all of it is the word.
func splitWeight(text string) (word string, weight float64) {
	text = strings.TrimSpace(text)
	if colon := strings.LastIndexByte(text, ':'); colon > 0 {
		weight, err := strconv.ParseFloat(strings.TrimSpace(text[colon+1:]), 64)
		if err == nil && weight >= 0 && !math.IsInf(weight, 0) {
			return strings.TrimSpace(text[:colon]), weight
		}
	}
	return text, 1
}

func (t *keywordTable) of(v int32) []Keyword {
	if int(v)+1 >= len(t.ends) {
		return nil
	}
	return t.all[t.ends[v]:t.ends[v+1]]
}

func (t *keywordTable) gather(nodes []int32) keywordTable {
	if t.ends == nil {
		return keywordTable{}
	}
	picked := keywordTable{words: t.words, ends: make([]int, len(nodes)+1)}
	for i, v := range nodes {
		picked.all = append(picked.all, t.of(v)...)
		picked.ends[i+1] = len(picked.all)
	}
	if t.sets != nil {
		picked.sets = Gather(t.sets, nodes)
	}
	return picked
}

// keywordCollector numbers words as they arrive.
type keywordCollector struct {
	keywordTable
	numbers map[string]int32
}

func (c *keywordCollector) add(v int32, texts []string) {
	if len(texts) == 0 {
		return
	}
	if c.numbers == nil {
		c.numbers = map[string]int32{}
	}
	for len(c.ends) <= int(v) {
		c.ends = append(c.ends, len(c.all))
	}
	for _, text := range texts {
		word, weight := splitWeight(text)
		if word == "" || weight == 0 {
			continue
		}
		number, known := c.numbers[word]
		if !known {
			number, word = int32(len(c.words)), strings.Clone(word)
			c.numbers[word], c.words = number, append(c.words, word)
		}
		c.all = append(c.all, Keyword{number, weight})
	}
	c.ends = append(c.ends, len(c.all))
}

// table renumbers the words in byte order. A repeated keyword counts once, with its largest weight.
func (c *keywordCollector) table(nodes []int32) keywordTable {
	if c.ends == nil {
		return keywordTable{}
	}
	t := keywordTable{words: slices.Sorted(slices.Values(c.words)), ends: make([]int, len(nodes)+1)}
	rank := make([]int32, len(t.words))
	for i, word := range t.words {
		rank[c.numbers[word]] = int32(i)
	}
	t.all = make([]Keyword, 0, len(c.all))
	for i, v := range nodes {
		start := len(t.all)
		for _, keyword := range c.of(v) {
			t.all = append(t.all, Keyword{rank[keyword.Word], keyword.Weight})
		}
		own := t.all[start:]
		slices.SortFunc(own, func(a, b Keyword) int { return cmp.Or(cmp.Compare(a.Word, b.Word), cmp.Compare(b.Weight, a.Weight)) })
		own = slices.CompactFunc(own, func(a, b Keyword) bool { return a.Word == b.Word })
		t.all = t.all[:start+len(own)]
		t.ends[i+1] = len(t.all)
	}
	if len(t.words) <= 64*len(wordSet{}) {
		t.sets = make([]wordSet, len(nodes))
		for v := range t.sets {
			for _, keyword := range t.of(int32(v)) {
				t.sets[v][keyword.Word>>6] |= 1 << (keyword.Word & 63)
			}
		}
	}
	return t
}
