package httpapi

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"kith/internal/sidecar"
	"kith/procedures"
)

func TestTheDescriptionIsValidAndHasEveryOption(t *testing.T) {
	built, err := describe("1.0.0")
	if err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(built)
	if err != nil {
		t.Fatal(err)
	}
	description, err := openapi3.NewLoader().LoadFromData(text)
	if err == nil {
		err = description.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, call := range procedures.Calls() {
		for _, mode := range []string{"stream", "stats", "estimate", "write"} {
			body := description.Paths.Value("/v1/" + call.Name + "/" + mode).Post.RequestBody.Value.Content.Get("application/json").Schema.Value
			for _, option := range call.Options {
				if _, has := body.Properties["options"].Value.Properties[option.Name]; has != (mode == "write" || !option.Writing) {
					t.Errorf("%s/%s: %s is described: %v", call.Name, mode, option.Name, has)
				}
			}
		}
	}
}

// FuzzBodies runs with no database, so whatever is sent is the caller's mistake.
func FuzzBodies(f *testing.F) {
	handler, err := New(Config{Service: sidecar.New(sidecar.Config{}), Secret: "secret"})
	if err != nil {
		f.Fatal(err)
	}
	for i, body := range []string{`{"graph":"g","options":{"k":3,"distance":"1km"}}`, `{"run_id":1e99}`, `null`, `[]`, `{"graph":{}} 1`, ``} {
		f.Add(uint8(7*i), body)
	}
	all := routes()
	f.Fuzz(func(t *testing.T, which uint8, body string) {
		route := all[int(which)%len(all)]
		request, response := httptest.NewRequest(route.method, route.path, strings.NewReader(body)), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer secret")
		handler.ServeHTTP(response, request)
		var answer failure
		if err := json.Unmarshal(response.Body.Bytes(), &answer); err != nil || response.Code != http.StatusBadRequest || answer.Error.Kind != "invalid" {
			t.Errorf("%s answers %d %s", route.path, response.Code, response.Body)
		}
	})
}
