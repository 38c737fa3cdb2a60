package pgwire

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
	wire "github.com/jeroenrinzema/psql-wire"

	"kith/algo/fault"
	"kith/algo/geo"
	"kith/procedures"
)

// A query is a request, as JSON in base64, or after "more " a leading piece of one. Its first result is one reply,
// likewise. Communities follow as a second result.

// largestRequest is what kith._ask allows.
const largestRequest = 16 << 20

var errNotSigned = errors.New("this is not the request that the connection was opened for; call kith's functions in the database")

type request struct {
	Role    uint32 // the caller's object id, which the database vouches for
	Action  string
	Graph   string
	Call    string
	Options map[string]any
}

type reply struct {
	Error    string   `json:"error,omitempty"`
	State    string   `json:"state,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Notices  []string `json:"notices,omitempty"`
	Figures  []any    `json:"figures,omitzero"`

	communities *procedures.Outcome
}

// states gives each kind of error its SQLSTATE.
var states = map[fault.Kind]string{
	fault.Unexpected: "XX000", fault.Invalid: "22023", fault.NotFound: "42704", fault.Denied: "42501",
	fault.Limit: "54000", fault.Busy: "53000", fault.Unavailable: "08006",
}

func (d *Door) handle(session context.Context, query wire.Query) (wire.PreparedStatements, error) {
	// dblink sends this when the database is not in UTF-8. Nothing that follows is outside ASCII.
	if strings.HasPrefix(query.Query, "set client_encoding") {
		return acknowledge(), nil
	}
	c := wire.RemoteAddress(session).(peer).connection
	piece, more := strings.CutPrefix(query.Query, "more ")
	var err error
	if c.request, err = base64.StdEncoding.AppendDecode(c.request, []byte(piece)); err != nil || len(c.request) > largestRequest {
		c.request = nil
		return nil, errNotSigned
	} else if more {
		return acknowledge(), nil
	}
	asked, err := decode(c.request, wire.AuthenticatedUsername(session))
	if c.request = nil; err != nil {
		return nil, err
	}
	c.idle.Stop()
	defer c.idle.Reset(silence)
	var answer reply
	err = d.config.Service.Guard(func() (err error) {
		answer, err = d.answer(c.ctx, asked)
		return err
	})
	if err != nil {
		answer = reply{Error: procedures.SQL.Respell(err.Error()), State: states[fault.KindOf(err)]}
	}
	d.log(asked, err)
	results := wire.Prepared(wire.NewStatement(answer.write, wire.WithColumns(replyColumns)))
	if answer.communities != nil {
		results = append(results, wire.NewStatement(func(_ context.Context, to wire.DataWriter, _ []wire.Parameter) error {
			return writeCommunities(to, answer.communities, func() { c.idle.Reset(silence) })
		}, wire.WithColumns(communityColumns)))
	}
	return results, nil
}

func acknowledge() wire.PreparedStatements {
	return wire.Prepared(wire.NewStatement(func(_ context.Context, to wire.DataWriter, _ []wire.Parameter) error { return to.Complete("SET") }))
}

func decode(text []byte, signedDigest string) (asked request, err error) {
	if digest(text) != signedDigest {
		return asked, errNotSigned
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	err = decoder.Decode(&asked)
	return asked, err
}

func columns(oids ...uint32) (described wire.Columns) {
	for _, oid := range oids {
		described = append(described, wire.Column{Name: "value", Oid: oid})
	}
	return described
}

const text, integer, number = pgtype.TextOID, pgtype.Int8OID, pgtype.Float8OID

var (
	replyColumns     = columns(text)
	communityColumns = columns(text, integer, text, text, integer, number, number, number, number, integer, number, pgtype.BoolOID)
)

func (r reply) write(_ context.Context, to wire.DataWriter, _ []wire.Parameter) error {
	encoded, err := json.Marshal(r)
	if err == nil {
		err = to.Row([]any{base64.StdEncoding.EncodeToString(encoded)})
	}
	if err != nil {
		return err
	}
	return to.Complete("SELECT 1")
}

func writeCommunities(to wire.DataWriter, outcome *procedures.Outcome, progressed func()) error {
	srid := 4326
	if outcome.Graph != nil && outcome.Graph.Space() == geo.Plane {
		srid = 0
	}
	var radius any
	if outcome.Summary.Radius != nil {
		radius = *outcome.Summary.Radius
	}
	var members []byte
	for i := range outcome.Communities {
		c := &outcome.Communities[i]
		members = append(members[:0], '{')
		for _, v := range c.Members {
			members = append(appendElement(members, outcome.Graph.ID(v)), ',')
		}
		members[len(members)-1] = '}'
		var diameter, x, y any
		if c.Located {
			diameter, x, y = c.Circle.Diameter, c.Circle.Center.X, c.Circle.Center.Y
		}
		err := to.Row([]any{c.ID.String(), len(c.Members), base64.StdEncoding.EncodeToString(members), c.Family.String(),
			c.Edges, c.Density(), diameter, x, y, srid, radius, outcome.Summary.Partial})
		if err != nil {
			return err
		}
		progressed()
	}
	return to.Complete("SELECT")
}

// appendElement writes an id as an element of an array literal.
func appendElement(literal []byte, id string) []byte {
	literal = append(literal, '"')
	for i := range len(id) {
		if id[i] == '"' || id[i] == '\\' {
			literal = append(literal, '\\')
		}
		literal = append(literal, id[i])
	}
	return append(literal, '"')
}
