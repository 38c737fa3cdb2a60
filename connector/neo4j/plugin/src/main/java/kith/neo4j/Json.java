package kith.neo4j;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.time.temporal.TemporalAmount;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.neo4j.graphdb.Entity;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.spatial.Point;
import org.neo4j.values.storable.CoordinateReferenceSystem;
import org.neo4j.values.storable.Values;

/** Converts between Cypher's values and JSON. What JSON lacks or has as null becomes null. */
final class Json {
  private static final ObjectMapper MAPPER = new ObjectMapper().enable(DeserializationFeature.USE_LONG_FOR_INTS);
  private static final Pattern WORD_BREAK = Pattern.compile("_([a-z])");

  private Json() {}

  /** Returns null if the text is not JSON. */
  static JsonNode parse(String text) {
    try {
      return MAPPER.readTree(text);
    } catch (JsonProcessingException e) {
      return null;
    }
  }

  static String write(Map<String, Object> fields) {
    return MAPPER.valueToTree(plain(fields)).toString();
  }

  private static Object plain(Object value) {
    if (value instanceof Map<?, ?> map) {
      Map<Object, Object> fields = new LinkedHashMap<>();
      map.forEach((key, field) -> fields.put(key, plain(field)));
      return fields;
    }
    if (value instanceof List<?> list) {
      return list.stream().map(Json::plain).toList();
    }
    if (value instanceof Point point) {
      double[] at = point.getCoordinate().getCoordinate();
      boolean geographic = CoordinateReferenceSystem.get(point.getCRS()).isGeographic();
      return Map.of(geographic ? "longitude" : "x", at[0], geographic ? "latitude" : "y", at[1]);
    }
    if (value instanceof TemporalAmount time && time.get(ChronoUnit.MONTHS) == 0) {
      return time.get(ChronoUnit.DAYS) * 86400 + time.get(ChronoUnit.SECONDS) + time.get(ChronoUnit.NANOS) / 1e9;
    }
    if (value instanceof Entity || value instanceof Path) {
      throw new Failure("a node, relationship or path is no value for kith; give one of its properties, such as its key");
    }
    boolean isPlain = value == null || value instanceof Number || value instanceof Boolean || value.getClass().isArray();
    return isPlain ? value : value.toString();
  }

  static Stream<JsonNode> items(JsonNode list) {
    return StreamSupport.stream(list.spliterator(), false);
  }

  static Long integer(JsonNode value) {
    return value.isNumber() ? value.longValue() : null;
  }

  static Double number(JsonNode value) {
    return value.isNumber() ? value.doubleValue() : null;
  }

  static ZonedDateTime time(JsonNode value) {
    return value.isTextual() ? ZonedDateTime.parse(value.textValue()) : null;
  }

  static Point point(JsonNode at) {
    if (at.has("lat")) {
      return Values.pointValue(CoordinateReferenceSystem.WGS_84, at.get("lon").asDouble(), at.get("lat").asDouble());
    }
    if (at.has("x")) {
      return Values.pointValue(CoordinateReferenceSystem.CARTESIAN, at.get("x").asDouble(), at.get("y").asDouble());
    }
    return null;
  }

  /** Returns an object with its own keys in camelCase. Those further in are the user's keywords. */
  static Map<String, Object> map(JsonNode object) {
    Map<String, Object> map = new LinkedHashMap<>();
    object.fieldNames().forEachRemaining(name -> map.put(
        WORD_BREAK.matcher(name).replaceAll(match -> match.group(1).toUpperCase(Locale.ROOT)),
        MAPPER.convertValue(object.get(name), Object.class)));
    return map;
  }
}
