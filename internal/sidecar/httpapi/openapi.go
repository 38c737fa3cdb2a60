package httpapi

import (
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3gen"

	"kith/procedures"
)

// describe returns the OpenAPI description of the routes.
func describe(version string) (*openapi3.T, error) {
	description := &openapi3.T{
		OpenAPI: "3.0.3",
		Info:    &openapi3.Info{Title: "kith", Version: version, Description: "Groups of people who are both tightly connected and near each other."},
		Components: &openapi3.Components{
			Schemas:         openapi3.Schemas{},
			SecuritySchemes: openapi3.SecuritySchemes{"secret": {Value: openapi3.NewSecurityScheme().WithType("http").WithScheme("bearer")}},
		},
		Security: openapi3.SecurityRequirements{{"secret": {}}},
	}
	probes := []route{
		{method: http.MethodGet, path: "/healthz", summary: "Say that the process is alive", answer: health{}},
		{method: http.MethodGet, path: "/readyz", summary: "Say whether the sidecar can work now", answer: health{}},
	}
	for _, route := range append(routes(), probes...) {
		operation, err := route.describe(description.Components.Schemas)
		if err != nil {
			return nil, err
		}
		description.AddOperation(route.path, route.method, operation)
	}
	return description, nil
}

func (r route) describe(schemas openapi3.Schemas) (*openapi3.Operation, error) {
	operation := &openapi3.Operation{
		Summary: r.summary, Responses: openapi3.NewResponsesWithCapacity(2),
		OperationID: strings.ToLower(r.method) + strings.ReplaceAll(strings.TrimPrefix(r.path, "/v1"), "/", "_"),
	}
	good, bad := response{r.answer, "application/json", "The answer"}, response{failure{}, "application/json", "What went wrong, and the mend"}
	if r.streams {
		good.mediaType, good.meaning = "application/x-ndjson", "One object a line: each row, and last the summary or an error"
	}
	if r.handle == nil {
		operation.Security, bad.body = openapi3.NewSecurityRequirements(), r.answer
	}
	for status, answer := range map[string]response{"200": good, "default": bad} {
		described, err := answer.describe(schemas)
		if err != nil {
			return nil, err
		}
		operation.Responses.Set(status, &openapi3.ResponseRef{Value: described})
	}
	body := openapi3.NewObjectSchema().WithoutAdditionalProperties()
	for _, field := range r.fields {
		schema := &openapi3.Schema{Type: &openapi3.Types{field.kind}, Description: field.help, Enum: anys(field.choices)}
		if field.name == "options" {
			schema.WithoutAdditionalProperties()
			for _, option := range r.options {
				schema.WithProperty(option.Name, describeOption(option))
			}
		}
		if r.method == http.MethodGet {
			operation.AddParameter(openapi3.NewQueryParameter(field.name).WithSchema(schema))
		} else if body.WithProperty(field.name, schema); !field.optional {
			body.Required = append(body.Required, field.name)
		}
	}
	if r.method != http.MethodGet {
		operation.RequestBody = &openapi3.RequestBodyRef{Value: openapi3.NewRequestBody().WithRequired(true).WithJSONSchema(body)}
	}
	return operation, nil
}

type response struct {
	body               any
	mediaType, meaning string
}

// describe adds the body's type to schemas, under its Go name.
func (r response) describe(schemas openapi3.Schemas) (*openapi3.Response, error) {
	name := reflect.TypeOf(r.body).Name()
	name = strings.ToUpper(name[:1]) + name[1:]
	if schemas[name] == nil {
		generated, err := openapi3gen.NewSchemaRefForValue(r.body, schemas)
		if err != nil {
			return nil, err
		}
		schemas[name] = generated
	}
	reference := openapi3.NewSchemaRef("#/components/schemas/"+name, schemas[name].Value)
	return openapi3.NewResponse().WithDescription(r.meaning).WithContent(openapi3.NewContentWithSchemaRef(reference, []string{r.mediaType})), nil
}

func describeOption(option procedures.Option) *openapi3.Schema {
	text, number, object := openapi3.NewStringSchema(), openapi3.NewFloat64Schema(), openapi3.NewObjectSchema()
	var schema *openapi3.Schema
	switch option.Type {
	case procedures.Integer:
		schema = openapi3.NewInt64Schema()
	case procedures.Number:
		schema = number
	case procedures.Boolean:
		schema = openapi3.NewBoolSchema()
	case procedures.Counts:
		schema = openapi3.NewAnyOfSchema(object.WithAdditionalProperties(openapi3.NewIntegerSchema()), text)
	case procedures.Area:
		schema = openapi3.NewAnyOfSchema(text, object, openapi3.NewArraySchema().WithItems(number))
	case procedures.Location:
		schema = openapi3.NewAnyOfSchema(text, object)
	default:
		if schema = openapi3.NewAnyOfSchema(text, number); option.Choices != nil {
			schema = text.WithEnum(anys(option.Choices)...)
		}
	}
	schema.Description = option.Help
	if option.Default != "" {
		schema.Default = option.Default
		if whole, err := strconv.ParseFloat(option.Default, 64); err == nil {
			schema.Default = whole
		}
	}
	return schema
}

func anys(words []string) (values []any) {
	for _, word := range words {
		values = append(values, word)
	}
	return values
}
