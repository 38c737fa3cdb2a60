package postgis

import (
	"fmt"
	"testing"

	"kith/algo/geo"
	"kith/connector"
)

func TestADigestChangesWithItsRowsAndNoOthers(t *testing.T) {
	f := install(t)
	selections := []connector.Selection{
		{Boxes: []geo.Box{{MinX: 0, MinY: 0, MaxX: 8, MaxY: 8}}, Edges: true, Keywords: true},
		{Boxes: []geo.Box{{MinX: 172, MinY: -8, MaxX: 180, MaxY: 0}, {MinX: -180, MinY: -8, MaxX: -179, MaxY: 0}}, Edges: true, Keywords: true},
	}
	for name, types := range map[string][2]string{"integers": {"int8", "int4"}, "uuids": {"uuid", "uuid"}, "texts": {"text", "varchar"}, "mixed": {"int8", "text"}} {
		key := func(number string) string { return "'" + number + "'" }
		if name == "uuids" {
			key = func(number string) string { return "md5('" + number + "')::uuid" }
		}
		f.exec(t, fmt.Sprintf(`DROP TABLE IF EXISTS n, e; CREATE TABLE n (id %s, lon float8, lat float8, tags text, name text); CREATE TABLE e (a %s, b %[2]s);
			INSERT INTO n VALUES (%s, 1, 1), (%s, 8, 8), (%s, -180, -1), (%s, 179, -1), (%s, 90, 0), (%s, NULL, NULL);
			INSERT INTO e VALUES (%[3]s, %[4]s), (%[5]s, %[6]s);
			SELECT kith.define_graph('g', nodes => 'n', id => 'id', lat => 'lat', lon => 'lon', keywords => 'tags', edges => 'e', source => 'a', target => 'b')`,
			types[0], types[1], key("1"), key("2"), key("3"), key("4"), key("5"), key("6")))
		digests := func() []int64 {
			reader := f.open(t, "g")
			defer reader.Close()
			digests, err := reader.Digests(t.Context(), selections)
			must(t, err)
			return digests
		}
		before := digests()
		for _, c := range []struct {
			change  string
			changed [2]bool
		}{
			{"UPDATE n SET name = 'Ada'; UPDATE e SET a = a", [2]bool{}},
			{"UPDATE n SET lat = 1 WHERE lon = 90", [2]bool{}},
			{"UPDATE n SET lat = 7.999999999 WHERE lon = 8", [2]bool{true, false}},
			{"UPDATE n SET tags = 'tank' WHERE lon = -180", [2]bool{false, true}},
			{"INSERT INTO e TABLE e", [2]bool{true, true}},
			{"UPDATE e SET b = a WHERE a = " + key("3"), [2]bool{false, true}},
			{"UPDATE n SET lon = 0, lat = 0 WHERE lon IS NULL", [2]bool{true, false}},
			{"UPDATE n SET id = " + key("7") + " WHERE lon = 179", [2]bool{false, true}},
			{"DELETE FROM e WHERE a = " + key("1"), [2]bool{true, false}},
		} {
			f.exec(t, c.change)
			after := digests()
			if changed := [2]bool{after[0] != before[0], after[1] != before[1]}; changed != c.changed {
				t.Errorf("%s: %s changed %v, want %v", name, c.change, changed, c.changed)
			}
			before = after
		}
	}
}
