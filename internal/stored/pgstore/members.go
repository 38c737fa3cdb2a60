package pgstore

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"kith/algo/community"
)

// entry is a stored community. It has Members only if they are needed beyond the moment they are read.
type entry struct {
	id           community.ID
	family       community.FamilyID
	bundle, flag int64
	size         int32
	anyMember    int32
	lineage      int64
	members      []int32
}

// stagedEntry scans the columns bundle_id, flag, community_id and size.
func stagedEntry(row pgx.CollectableRow) (e entry, err error) {
	var id string
	if err = row.Scan(&e.bundle, &e.flag, &id, &e.size); err == nil {
		e.id, err = community.ParseID(id)
	}
	return e, err
}

func (e *entry) community() community.Community {
	return community.Community{ID: e.id, Family: e.family, Members: e.members}
}

// keep holds on to members that readMembers lent.
func (e *entry) keep(members []int32) {
	e.members = slices.Clone(members)
	slices.Sort(e.members)
}

// numbering numbers node ids in order of arrival.
type numbering struct {
	ids     []string
	numbers map[string]int32
}

func (n *numbering) number(id []byte) int32 {
	v, known := n.numbers[string(id)]
	if !known {
		if n.numbers == nil {
			n.numbers = map[string]int32{}
		}
		v, n.ids = int32(len(n.ids)), append(n.ids, string(id))
		n.numbers[n.ids[v]] = v
	}
	return v
}

// readMembers lends the members of each entry to visit, in no order, holding one bundle at a time.
func readMembers(ctx context.Context, tx pgx.Tx, nodes *numbering, entries []entry, visit func(e *entry, members []int32)) error {
	if len(entries) == 0 {
		return nil
	}
	byBundle := make([]*entry, len(entries))
	bundles := make([]int64, len(entries))
	for i := range entries {
		byBundle[i], bundles[i] = &entries[i], entries[i].bundle
	}
	slices.SortFunc(byBundle, func(a, b *entry) int { return cmp.Compare(a.bundle, b.bundle) })

	var members [bundleWidth][]int32
	finishBundle := func() {
		for bundle := byBundle[0].bundle; len(byBundle) > 0 && byBundle[0].bundle == bundle; byBundle = byBundle[1:] {
			e := byBundle[0]
			own := members[bits.TrailingZeros64(uint64(e.flag))]
			e.size, e.anyMember = int32(len(own)), own[0]
			visit(e, own)
		}
		for i := range members {
			members[i] = members[i][:0]
		}
	}
	var bundle, flags int64
	var id pgtype.DriverBytes
	if err := forEach(ctx, tx, []any{&bundle, &flags, &id}, func() error {
		if bundle != byBundle[0].bundle {
			finishBundle()
		}
		v := nodes.number(id)
		for rest := uint64(flags); rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest)
			members[i] = append(members[i], v)
		}
		return nil
	}, "bundle nodes", union(bundles, nil)); err != nil {
		return err
	}
	finishBundle()
	return nil
}
