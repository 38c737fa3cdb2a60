// Package peel keeps a core or truss up to date while a search takes nodes away and puts them back.
//
// The graph is a matrix of bits, and the nodes left are a set of bits that the caller holds. No degree or
// triangle count is stored: a popcount finds it again for the few nodes that a removal touches. So going back
// costs nothing for a core, and for a truss only the edges that fell.
package peel

import (
	"math/bits"

	"kith/algo/cohesion"
	"kith/algo/graph"
	"kith/internal/bitset"
)

// Rule is a built-in cohesion in the terms that peeling needs.
type Rule struct{ Degree, Triangles int }

// RuleOf returns the rule for a core or a truss.
func RuleOf(c cohesion.Cohesion) (rule Rule, builtIn bool) {
	switch k := c.(type) {
	case cohesion.Core:
		return Rule{Degree: int(k)}, true
	case cohesion.Truss:
		return Rule{Degree: int(k) - 1, Triangles: int(k) - 2}, true
	}
	return Rule{Degree: 1}, false
}

// Matrix is a cohesive graph. It is for one goroutine.
type Matrix struct {
	Rule
	words  int
	rows   []uint64
	fallen [][2]int32
	// Scratch sets, which no call relies on after it has returned or called back.
	dirty, next, near, shared, lesser bitset.Set
}

func newMatrix(rule Rule, n int) *Matrix {
	words := bitset.Words(n)
	m := &Matrix{Rule: rule, words: words, rows: make([]uint64, (n+5)*words)}
	for i, scratch := range []*bitset.Set{&m.dirty, &m.next, &m.near, &m.shared, &m.lesser} {
		*scratch = m.Row(int32(n + i))
	}
	return m
}

// FromLists returns the matrix of a graph whose nodes are one cohesive set.
func FromLists(rule Rule, g *graph.Adjacency) *Matrix {
	m := newMatrix(rule, g.Len())
	for v := range int32(g.Len()) {
		row := m.Row(v)
		for _, w := range g.Neighbors(v) {
			row.Add(w)
		}
	}
	if rule.Triangles > 0 {
		m.dirty.Fill(g.Len())
		m.settle(bitset.New(g.Len()).Fill(g.Len()), bitset.New(g.Len()))
		m.fallen = nil
	}
	return m
}

// Induced returns the matrix of one of m's cohesive sets, numbered in ascending order.
func (m *Matrix) Induced(part bitset.Set) *Matrix {
	sub, ranks := newMatrix(m.Rule, part.Count()), part.Ranks()
	next := int32(0)
	for v := range part.All() {
		sub.Row(next).Pack(m.Row(v), part, ranks)
		next++
	}
	return sub
}

// Row returns v's neighbours, including those that have been removed.
func (m *Matrix) Row(v int32) bitset.Set {
	return m.rows[int(v)*m.words:][:m.words]
}

// Remove takes gone out of the cohesive set alive, and then every node and edge that falls. It adds to
// touched the nodes that lost an edge.
func (m *Matrix) Remove(alive, gone, touched bitset.Set) {
	alive.AndNot(gone)
	if gone.Count() > alive.Count() {
		copy(m.dirty, alive)
	} else {
		clear(m.dirty)
		for v := range gone.All() {
			m.dirty.Or(m.Row(v))
		}
	}
	m.settle(alive, touched)
}

// settle peels until nothing is dirty. An edge can lose a triangle only if both its ends are dirty.
func (m *Matrix) settle(alive, touched bitset.Set) {
	for m.dirty.SetAnd(m.dirty, alive).First() >= 0 {
		touched.Or(m.dirty)
		clear(m.next)
		for v := range m.dirty.All() {
			if row := m.Row(v); !row.SharesAtLeast(alive, m.Degree) {
				alive.Remove(v)
				m.next.Or(row)
			}
		}
		if m.Triangles > 0 {
			if m.next.SharesAtLeast(alive, 1) {
				m.next.Or(m.dirty) // edges are dearer to check, so they wait until the nodes have settled
			} else {
				m.dropWeakEdges(alive)
			}
		}
		m.dirty, m.next = m.next, m.dirty
	}
}

func (m *Matrix) dropWeakEdges(alive bitset.Set) {
	// Two nodes that each know over half of everyone share enough neighbours, so only edges with a lesser end
	// are checked. In a clique that is none.
	half := (alive.Count() + m.Triangles + 1) / 2
	clear(m.lesser)
	for v := range m.dirty.SetAnd(m.dirty, alive).All() {
		if !m.Row(v).SharesAtLeast(alive, half) {
			m.lesser.Add(v)
		}
	}
	for v := range m.lesser.All() {
		m.dirty.Remove(v)
		near := m.near.SetAnd(m.Row(v), alive)
		for i := range near {
			for word := near[i] & m.dirty[i]; word != 0; word &= word - 1 {
				w := int32(i<<6 + bits.TrailingZeros64(word))
				if row := m.Row(w); !row.SharesAtLeast(near, m.Triangles) {
					m.next.Or(m.shared.SetAnd(row, near))
					m.next.Add(v)
					m.next.Add(w)
					row.Remove(v)
					near.Remove(w)
					m.Row(v).Remove(w)
					m.fallen = append(m.fallen, [2]int32{v, w})
				}
			}
		}
	}
}

// Mark returns a mark for Restore.
func (m *Matrix) Mark() int { return len(m.fallen) }

// Restore puts back the edges that have fallen since the mark.
func (m *Matrix) Restore(mark int) {
	for _, edge := range m.fallen[mark:] {
		m.Row(edge[0]).Add(edge[1])
		m.Row(edge[1]).Add(edge[0])
	}
	m.fallen = m.fallen[:mark]
}

// Detach moves one connected piece of alive into piece, and reports false, moving nothing, once alive is
// connected. The set was connected before Remove, so every piece holds a touched node, and it is enough to
// join those to each other. Detach uses touched up.
func (m *Matrix) Detach(alive, touched, piece bitset.Set) bool {
	first := touched.SetAnd(touched, alive).First()
	if first < 0 {
		return false
	}
	joined, frontier := m.near.SetAnd(m.Row(first), alive), m.next
	joined.Add(first)
	for v := range touched.All() {
		if !joined.Has(v) && !m.Row(v).SharesAtLeast(joined, 1) {
			clear(piece)
			clear(frontier)
			piece.Add(v)
			for w := v; !m.spread(w, alive, piece, frontier, joined); {
				if w = frontier.First(); w < 0 {
					alive.AndNot(piece)
					return true
				}
				frontier.Remove(w)
			}
			joined.Or(piece)
		}
		joined.Add(v)
		if v != first {
			touched.Remove(v)
		}
	}
	return false
}

// spread adds v's living neighbours to piece and frontier, and reports whether one is in goal.
func (m *Matrix) spread(v int32, alive, piece, frontier, goal bitset.Set) bool {
	row := m.Row(v)
	alive, piece, frontier, goal = alive[:len(row)], piece[:len(row)], frontier[:len(row)], goal[:len(row)]
	var met uint64
	for i, word := range row {
		fresh := word & alive[i] &^ piece[i]
		piece[i] |= fresh
		frontier[i] |= fresh
		met |= fresh & goal[i]
	}
	return met != 0
}
