package pgstore

import (
	"encoding/json"
	"strings"

	"github.com/jackc/pgx/v5"
)

// jsonInto scans a JSON column. It keeps numbers as their digits, since a float64 would round a large node id.
type jsonInto struct{ target any }

// Scan implements sql.Scanner.
func (j *jsonInto) Scan(value any) error {
	text, _ := value.(string)
	if bytes, isBytes := value.([]byte); isBytes {
		text = string(bytes)
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(j.target)
}

func fromJSON[T any](row pgx.CollectableRow) (T, error) {
	var value T
	err := row.Scan(&jsonInto{&value})
	return value, err
}

func toJSON(value any) (string, error) {
	text, err := json.Marshal(value)
	return string(text), err
}
