package procedures_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"kith/algo/fault"
	"kith/procedures"
)

// parse reads "detect k=2 distance=1km". A plus in a value stands for a space.
func parse(line string) (*procedures.Request, error) {
	words, arguments := strings.Fields(line), map[string]any{}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		arguments[name] = strings.ReplaceAll(value, "+", " ")
	}
	return procedures.Parse(words[0], arguments, procedures.SQL)
}

func TestWrongCallsAreRefusedByName(t *testing.T) {
	const detect, nearest = "detect k=2 distance=1 ", "nearest k=2 lat=1 lon=2 "
	for line, want := range map[string]string{
		"detcet":                                                "did you mean detect",
		"detect distance=1":                                     "needs -k",
		"detect k=2":                                            "needs --distance",
		"search k=2 distance=1":                                 "needs --node",
		"detect k=0 distance=1":                                 "-k: it must be at least 1",
		"detect k=2.5 distance=1":                               "-k: expected a whole number",
		"detect k=1e30 distance=1":                              "-k: it must be at most",
		"detect k=1 distance=1 cohesion=truss":                  "-k must be at least 2",
		"detect k=2 distance=-5km":                              "--distance: it cannot be negative",
		"detect k=2 distance=NaN":                               "--distance: expected a number",
		"detect k=2 distance=5parsec":                           "m, km, mi, ft",
		"detect k=2 closeness=jaccard":                          "needs --similarity",
		"clusters distance=1 k=3":                               "-k does not apply to clusters",
		"clusters distance=1 closeness=pairwise":                "choose from circle, square",
		"nearest k=2":                                           "needs a point",
		"nearest k=2 lat=1":                                     "--lat and --lon go together",
		detect + "minSize=3":                                    "did you mean min_size",
		detect + "cohesion=trus":                                "did you mean truss",
		detect + "similarity=0.5":                               "--similarity does not apply",
		detect + "closeness=jaccard similarity=2":               "at most 1",
		detect + "closeness=jaccard similarity=0":               "above 0",
		detect + "top=1 diverse=2":                              "--top and --diverse",
		detect + "strategy=stream":                              "only with --diverse",
		detect + "timeout=-1s":                                  "--timeout: expected a time",
		detect + "memory=12":                                    "16MiB or more",
		detect + "tile_size=0":                                  "above 0",
		detect + "within=1,2,3":                                 "west,south,east,north",
		detect + "within=0,5,1,4":                               "south is above north",
		detect + "within=POINT(1+2)":                            "polygon",
		nearest + "x=1 y=2":                                     "one way",
		nearest + "top=1":                                       "--top does not apply to nearest",
		nearest + "need=a=0":                                    "counts of 1 or more",
		nearest + "need=a=1,a=2":                                "twice",
		nearest + "only_matching=true":                          "--only-matching needs --need",
		nearest + "only_matching=maybe need=a":                  "true or false",
		"detect k=2 closeness=jaccard similarity=1 tile_size=5": "--tile-size needs --distance",
	} {
		_, err := parse(line)
		if fault.KindOf(err) != fault.Invalid || !strings.Contains(procedures.CommandLine.Respell(err.Error()), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}

func TestTypedValuesAndCypherNames(t *testing.T) {
	r, err := procedures.Parse(procedures.Nearest, map[string]any{
		"k": json.Number("4"), "minSize": 5.0, "need": map[string]any{"a,b=c": int64(2)}, "onlyMatching": true, "timeout": 90,
		"location": map[string]any{"latitude": 1, "longitude": 2}, "within": []float64{0, 0, 3, 3}, "maxDistance": nil,
	}, procedures.Cypher)
	if err != nil {
		t.Fatal(err)
	}
	if r.K != 4 || r.MinSize != 5 || r.Need["a,b=c"] != 2 || !r.OnlyMatching || r.Timeout != 90*time.Second || r.Given("max_distance") || r.Cohesion != "core" {
		t.Errorf("got %+v", r)
	}
	if r, err = procedures.Parse(procedures.Search, map[string]any{"node": int64(1<<62 + 1), "k": 1, "distance": 0}, procedures.SQL); err != nil || r.Node != "4611686018427387905" {
		t.Errorf("got %+v, %v", r, err)
	}
}

// Whatever is accepted must mean the same once it has been stored as JSON and read back.
func FuzzArgumentsSurviveStorage(f *testing.F) {
	for _, seed := range []string{
		"detect k=2 distance=1.5e3ft top=3 timeout=1.5 memory=1GiB within=179,-1,-179,1", "clusters distance=2+KM tile_size=1mi",
		`nearest k=3 location=SRID=4326;POINT(1+2) need={"a":1} min_score=-0`, `nearest k=3 location={"type":"Point","coordinates":[1,2]} need=a,b=2`,
		"search node=007 k=1 distance=0 within=MULTIPOLYGON(((0+0,1+0,1+1,0+0)))", `detect k=1 distance=1 within={"type":"Feature","geometry":null}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		if strings.TrimSpace(line) == "" {
			return
		}
		first, err := parse(line)
		if err != nil {
			if fault.KindOf(err) != fault.Invalid {
				t.Errorf("unclassified: %v", err)
			}
			return
		}
		var stored map[string]any
		text, err := json.Marshal(first.Arguments)
		if err != nil || json.Unmarshal(text, &stored) != nil {
			t.Fatalf("%v cannot be stored: %v", first.Arguments, err)
		}
		if second, err := procedures.Parse(first.Call, stored, procedures.SQL); err != nil || !reflect.DeepEqual(first, second) {
			t.Errorf("%+v became %+v, %v", first, second, err)
		}
	})
}
