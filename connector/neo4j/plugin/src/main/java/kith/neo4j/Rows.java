package kith.neo4j;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.neo4j.graphdb.spatial.Point;

/** The procedures' columns, each filled from the sidecar's JSON. */
public final class Rows {
  private Rows() {}

  /** One group of an answer. */
  public static final class Community {
    public final String communityId;
    public final Long size;
    public final List<Object> members;
    public final Point center;
    public final Double diameter;
    public final String familyId;
    public final Long edges;
    public final Double density;
    public final Double radius;
    public final boolean partial;

    Community(JsonNode json, Function<String, Object> key) {
      communityId = json.path("id").textValue();
      size = Json.integer(json.path("size"));
      members = Json.items(json.path("members")).map(JsonNode::textValue).map(key).toList();
      center = Json.point(json.path("center"));
      diameter = Json.number(json.path("diameter"));
      familyId = json.path("family").textValue();
      edges = Json.integer(json.path("edges"));
      density = Json.number(json.path("density"));
      radius = Json.number(json.path("radius"));
      partial = json.path("partial").asBoolean();
    }
  }

  /** An answer in figures. */
  public static class Stats {
    public final Long communities;
    public final Long families;
    public final Long nodesCovered;
    public final Long memberships;
    public final Double radius;
    public final boolean partial;
    public final Long nodes;
    public final Long edges;
    public final Map<String, Object> dropped;
    public final Long tiles;
    public final Long tilesReused;
    public final Double loadMs;
    public final Double computeMs;
    public final Double writeMs;
    public final Double graphAgeMs;
    public final List<String> warnings;
    public final String hint;

    Stats(JsonNode json) {
      communities = Json.integer(json.path("communities"));
      families = Json.integer(json.path("families"));
      nodesCovered = Json.integer(json.path("nodes_covered"));
      memberships = Json.integer(json.path("memberships"));
      radius = Json.number(json.path("radius"));
      partial = json.path("partial").asBoolean();
      nodes = Json.integer(json.path("nodes"));
      edges = Json.integer(json.path("edges"));
      dropped = Json.map(json.path("dropped"));
      tiles = Json.integer(json.path("tiles"));
      tilesReused = Json.integer(json.path("tiles_reused"));
      loadMs = Json.number(json.path("load_ms"));
      computeMs = Json.number(json.path("compute_ms"));
      writeMs = Json.number(json.path("write_ms"));
      graphAgeMs = Json.number(json.path("graph_age_ms"));
      warnings = Json.items(json.path("warnings")).map(JsonNode::textValue).toList();
      hint = json.path("hint").textValue();
    }
  }

  /** One computation of a stored result. */
  public static final class Run extends Stats {
    public final Long runId;
    public final String result;
    public final String state;
    public final String stage;
    public final Double progress;
    public final ZonedDateTime startedAt;
    public final ZonedDateTime finishedAt;
    public final String error;

    Run(JsonNode json) {
      super(json);
      runId = Json.integer(json.path("run_id"));
      result = json.path("result").textValue();
      state = json.path("state").textValue();
      stage = json.path("stage").textValue();
      progress = Json.number(json.path("progress"));
      startedAt = Json.time(json.path("started_at"));
      finishedAt = Json.time(json.path("finished_at"));
      error = json.path("error").textValue();
    }
  }

  /** A run that a sidecar will work. */
  public static final class Submitted {
    public final Long runId;

    Submitted(JsonNode json) {
      runId = Json.integer(json.path("run_id"));
    }
  }

  /** What a call would need. */
  public static final class Estimate {
    public final Long nodes;
    public final Long edges;
    public final Long tiles;
    public final Long memoryBytes;

    Estimate(JsonNode json) {
      nodes = Json.integer(json.path("nodes"));
      edges = Json.integer(json.path("edges"));
      tiles = Json.integer(json.path("tiles"));
      memoryBytes = Json.integer(json.path("memory_bytes"));
    }
  }

  /** A defined graph, and the copy that the sidecar holds, if any. */
  public static final class Graph {
    public final String graph;
    public final Map<String, Object> definition;
    public final Long warmNodes;
    public final Long warmEdges;
    public final Long warmBytes;
    public final Double warmAgeMs;

    Graph(JsonNode json) {
      graph = json.path("name").textValue();
      definition = Json.map(json.path("definition"));
      warmNodes = Json.integer(json.path("warm").path("nodes"));
      warmEdges = Json.integer(json.path("warm").path("edges"));
      warmBytes = Json.integer(json.path("warm").path("bytes"));
      warmAgeMs = Json.number(json.path("warm").path("age_ms"));
    }
  }

  /** A stored result. */
  public static final class Result {
    public final String result;
    public final String graph;
    public final String question;
    public final Map<String, Object> config;
    public final Long currentRunId;
    public final String schedule;
    public final String timeZone;
    public final ZonedDateTime nextRunAt;

    Result(JsonNode json) {
      result = json.path("result").textValue();
      graph = json.path("graph").textValue();
      question = json.path("call").textValue();
      config = Json.map(json.path("arguments"));
      currentRunId = Json.integer(json.path("current_run_id"));
      schedule = json.path("schedule").textValue();
      timeZone = json.path("time_zone").textValue();
      nextRunAt = Json.time(json.path("next_run_at"));
    }
  }
}
