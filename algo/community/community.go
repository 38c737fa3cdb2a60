// Package community turns sets of nodes into answers: ids, order, figures, families, labels and lineage.
package community

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"kith/algo/fault"
	"kith/algo/geo"
)

// ID identifies a community by its members alone.
type ID uint64

// FamilyID identifies a family by its first community.
type FamilyID ID

func (id ID) String() string       { return fmt.Sprintf("c%016x", uint64(id)) }
func (id FamilyID) String() string { return fmt.Sprintf("f%016x", uint64(id)) }

// ParseID is the inverse of ID.String.
func ParseID(text string) (ID, error) {
	if len(text) == 17 && text[0] == 'c' {
		if value, err := strconv.ParseUint(text[1:], 16, 64); err == nil {
			return ID(value), nil
		}
	}
	return 0, fault.Invalid.Errorf("%q is not a community id, which is c and 16 hex digits", text)
}

// Community is one group in an answer.
type Community struct {
	ID      ID
	Family  FamilyID
	Members []int32 // node numbers, ascending
	Edges   int     // in the subgraph that the members induce

	// Circle is the smallest that covers the members who have a location. Located says whether any has.
	Circle  geo.Circle
	Located bool
}

// Density returns the share of pairs of members that have an edge.
func (c *Community) Density() float64 {
	n := float64(len(c.Members))
	if n < 2 {
		return 0
	}
	return 2 * float64(c.Edges) / (n * (n - 1))
}

// Compare gives the order of every answer: larger first, then by id.
func Compare(a, b Community) int {
	return cmp.Or(cmp.Compare(len(b.Members), len(a.Members)), cmp.Compare(a.ID, b.ID))
}

// CompareIDs orders communities by id alone, which breaks every tie.
func CompareIDs(a, b Community) int { return cmp.Compare(a.ID, b.ID) }

// First returns up to n of the communities, from the first, with families among those alone.
func First(ctx context.Context, communities []Community, n int) ([]Community, error) {
	communities = slices.Clone(communities[:min(n, len(communities))])
	return communities, AssignFamilies(ctx, communities, 0)
}

// Label places one node in an answer.
type Label struct {
	Node        int32
	Community   ID // the first that holds the node
	Family      FamilyID
	Communities int // how many hold it
}
