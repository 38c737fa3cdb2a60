package procedures_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"kith/algo/geo"
	"kith/connector"
	"kith/connector/postgis"
	"kith/internal/dev/devpg"
	"kith/internal/oracle"
	"kith/internal/synth"
	"kith/procedures"
)

// tiledCase returns a graph around somewhere awkward, a question for it, and a tile size.
func tiledCase(random *rand.Rand) (c *oracle.Case, line, tiling string) {
	const side = 24
	c = oracle.Grid(random, 70, side, 0.4)
	if random.IntN(4) > 0 {
		c.Wrap(oracle.Pick(random, oracle.Places...), oracle.Pick(random, 1.0/64, 0.5), side)
	}
	line = oracle.Pick(random, "detect k=1", "detect k=2", "detect k=3 cohesion=truss", "detect k=2 closeness=square", "detect k=2 closeness=pairwise",
		"detect k=1 closeness=jaccard similarity=0.3", "clusters", "clusters closeness=square")
	line += fmt.Sprintf(" distance=%f ", c.Step*float64(3+random.IntN(6)))
	line += oracle.Pick(random, "", "", "top=3", "diverse=3", "diverse=3 strategy=stream", "family_overlap=0.4", "min_size=4")
	if random.IntN(4) == 0 && c.Space == geo.Sphere {
		line += oracle.Pick(random, " within=0,-90,-179.95,90", " drop_origin=true")
	}
	return c, line, fmt.Sprintf(" tile_size=%f", c.Step*oracle.Pick(random, 2.0, 5, 16))
}

func TestAnyTilingEqualsNoTiling(t *testing.T) {
	cut := 0
	oracle.ForSeeds(t, 250, func(random *rand.Rand) {
		c, line, tiling := tiledCase(random)
		source := procedures.InMemory(c.Graph(t))
		whole, tiled := ask(t, source, line), ask(t, source, line+tiling)
		if rows(t, tiled) != rows(t, whole) || tiled.Summary.Nodes != whole.Summary.Nodes {
			t.Errorf("%s%s:\ngot  %s\nwant %s", line, tiling, rows(t, tiled), rows(t, whole))
		}
		if tiled.Summary.Tiles > 3 && len(whole.Communities) > 2 {
			cut++
		}
	})
	if cut < 150 {
		t.Errorf("only %d cases had several tiles and communities", cut)
	}
}

func inPostGIS(t *testing.T) func(connector.Source) connector.Source {
	db, err := postgis.Connect(t.Context(), devpg.NewDatabase(t))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	if err := db.Install(t.Context()); err != nil {
		t.Fatal(err)
	}
	return func(from connector.Source) connector.Source {
		if _, _, err := db.Load(t.Context(), "g", from, ""); err != nil {
			t.Fatal(err)
		}
		source, err := db.Source(t.Context(), "g")
		if err != nil {
			t.Fatal(err)
		}
		return source
	}
}

// Tiles, a search's range query and nearest's rings each read a part, and must answer as the whole graph does.
func TestPartsOfADatabaseAnswerAsTheWhole(t *testing.T) {
	load := inPostGIS(t)
	oracle.ForSeeds(t, 30, func(random *rand.Rand) {
		c, line, tiling := tiledCase(random)
		memory := procedures.InMemory(c.Graph(t))
		database, node := load(memory), oracle.Pick(random, c.Nodes...)
		search := fmt.Sprintf("search node=%s k=2 distance=%f closeness=%s", node.ID, 6*c.Step, oracle.Pick(random, "circle", "square", "pairwise"))
		nearest := fmt.Sprintf("nearest k=%d need=a=3,b=2 location=POINT(%f+%f)", oracle.Pick(random, 2, 6, 60), -node.Location.X, node.Location.Y)
		for asked, plain := range map[string]string{line + tiling: line, search: search, nearest: nearest} {
			if got, want := rows(t, ask(t, database, asked)), rows(t, ask(t, memory, plain)); got != want {
				t.Errorf("%s:\ngot  %s\nwant %s", asked, got, want)
			}
		}
	})
}

func TestASparseTileDoesNotReadRoundThePole(t *testing.T) {
	c := oracle.Grid(rand.New(rand.NewPCG(1, 1)), 2000, 100, 0)
	c.Wrap(geo.Point{X: 20, Y: 20}, 0.3, 100)
	c.Nodes[0].Location, c.Nodes[0].Located = geo.Point{X: -105, Y: 39.7}, true
	reader, err := inPostGIS(t)(procedures.InMemory(c.Graph(t))).Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	request, _ := parse("clusters distance=1km")
	plan, err := procedures.PlanTiles(t.Context(), request, reader.(connector.SpatialReader), 300)
	if err != nil || len(plan.Tiles) < 7 {
		t.Fatalf("got %d tiles, %v", len(plan.Tiles), err)
	}
	for _, tile := range plan.Tiles {
		outcome, err := procedures.RunTile(t.Context(), request, reader.(connector.SpatialReader), tile, nil)
		if err != nil || outcome.Graph.Len() > 400 {
			t.Fatalf("tile %s: %+v, %v", tile.Key(), outcome.Graph.Len(), err)
		}
	}
}

func TestAGraphOverTheMemoryBudgetIsPlannedInTiles(t *testing.T) {
	generated := synth.Source{Nodes: 20_000, Seed: 1}
	database := inPostGIS(t)(generated)
	const line = "detect k=5 distance=500m"
	whole, tiled := ask(t, database, line), ask(t, database, line+" memory=16MiB")
	if whole.Summary.Tiles != 1 || tiled.Summary.Tiles < 3 || rows(t, tiled) != rows(t, whole) || len(whole.Communities) == 0 || tiled.Summary.Nodes != 20_000 {
		t.Errorf("whole: %+v\ntiled: %+v", whole.Summary, tiled.Summary)
	}
	estimate := func(line string) procedures.Estimation {
		request, _ := parse(line)
		estimation, err := procedures.Estimate(t.Context(), request, database)
		if err != nil {
			t.Fatal(err)
		}
		return estimation
	}
	large, small := estimate(line), estimate(line+" memory=16MiB")
	if large.Nodes != 20_000 || large.Tiles != 1 || small.Tiles != tiled.Summary.Tiles || small.MemoryBytes >= large.MemoryBytes {
		t.Errorf("estimated %+v whole and %+v tiled", large, small)
	}
	const search = "search node=1 k=3 distance=1km"
	if got, want := estimate(search).Nodes, ask(t, database, search).Summary.Nodes; got != want || got > 5000 {
		t.Errorf("a search is estimated at %d nodes, and reads %d", got, want)
	}
}
