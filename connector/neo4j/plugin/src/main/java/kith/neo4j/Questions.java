package kith.neo4j;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The four questions, each in four modes. The config goes to the sidecar unread, so no option is declared twice. */
public final class Questions extends Forwarding {
  /** Neo4j calls this. */
  public Questions() {}

  @Procedure(name = "kith.detect.stream", mode = Mode.READ)
  @Description("Streams every community: groups that are both tightly connected and close.")
  public Stream<Rows.Community> detectStream(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stream("detect", graph, config);
  }

  @Procedure(name = "kith.detect.stats", mode = Mode.READ)
  @Description("Counts every community: groups that are both tightly connected and close.")
  public Stream<Rows.Stats> detectStats(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stats("detect", graph, config);
  }

  @Procedure(name = "kith.detect.write", mode = Mode.WRITE)
  @Description("Stores every community: groups that are both tightly connected and close.")
  public Stream<Rows.Run> detectWrite(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return write("detect", graph, config);
  }

  @Procedure(name = "kith.detect.estimate", mode = Mode.READ)
  @Description("Estimates the nodes, edges, tiles and memory that kith.detect needs.")
  public Stream<Rows.Estimate> detectEstimate(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return estimate("detect", graph, config);
  }

  @Procedure(name = "kith.search.stream", mode = Mode.READ)
  @Description("Streams the communities that contain one node.")
  public Stream<Rows.Community> searchStream(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stream("search", graph, config);
  }

  @Procedure(name = "kith.search.stats", mode = Mode.READ)
  @Description("Counts the communities that contain one node.")
  public Stream<Rows.Stats> searchStats(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stats("search", graph, config);
  }

  @Procedure(name = "kith.search.write", mode = Mode.WRITE)
  @Description("Stores the communities that contain one node.")
  public Stream<Rows.Run> searchWrite(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return write("search", graph, config);
  }

  @Procedure(name = "kith.search.estimate", mode = Mode.READ)
  @Description("Estimates the nodes, edges, tiles and memory that kith.search needs.")
  public Stream<Rows.Estimate> searchEstimate(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return estimate("search", graph, config);
  }

  @Procedure(name = "kith.nearest.stream", mode = Mode.READ)
  @Description("Streams the cohesive group nearest to a point that has the needed keywords.")
  public Stream<Rows.Community> nearestStream(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stream("nearest", graph, config);
  }

  @Procedure(name = "kith.nearest.stats", mode = Mode.READ)
  @Description("Counts the cohesive group nearest to a point that has the needed keywords.")
  public Stream<Rows.Stats> nearestStats(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stats("nearest", graph, config);
  }

  @Procedure(name = "kith.nearest.write", mode = Mode.WRITE)
  @Description("Stores the cohesive group nearest to a point that has the needed keywords.")
  public Stream<Rows.Run> nearestWrite(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return write("nearest", graph, config);
  }

  @Procedure(name = "kith.nearest.estimate", mode = Mode.READ)
  @Description("Estimates the nodes, edges, tiles and memory that kith.nearest needs.")
  public Stream<Rows.Estimate> nearestEstimate(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return estimate("nearest", graph, config);
  }

  @Procedure(name = "kith.clusters.stream", mode = Mode.READ)
  @Description("Streams the largest sets of locations that one circle or square covers.")
  public Stream<Rows.Community> clustersStream(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stream("clusters", graph, config);
  }

  @Procedure(name = "kith.clusters.stats", mode = Mode.READ)
  @Description("Counts the largest sets of locations that one circle or square covers.")
  public Stream<Rows.Stats> clustersStats(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return stats("clusters", graph, config);
  }

  @Procedure(name = "kith.clusters.write", mode = Mode.WRITE)
  @Description("Stores the largest sets of locations that one circle or square covers.")
  public Stream<Rows.Run> clustersWrite(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return write("clusters", graph, config);
  }

  @Procedure(name = "kith.clusters.estimate", mode = Mode.READ)
  @Description("Estimates the nodes, edges, tiles and memory that kith.clusters needs.")
  public Stream<Rows.Estimate> clustersEstimate(@Name("graph") String graph, @Name("config") Map<String, Object> config) {
    return estimate("clusters", graph, config);
  }

  private Stream<Rows.Community> stream(String call, String graph, Map<String, Object> config) {
    Reply reply = open(call + "/stream", "graph", graph, "options", config);
    try {
      JsonNode first = reply.next();
      Function<String, Object> key = integerKeys(graph) ? Long::valueOf : id -> id;
      return Stream.iterate(first, line -> line.has("row"), line -> reply.next())
          .map(line -> new Rows.Community(line.get("row"), key))
          .onClose(reply::close);
    } catch (RuntimeException e) {
      reply.close();
      throw e;
    }
  }

  /** The sidecar's ids are text. The graph's definition says what they were. */
  private boolean integerKeys(String graph) {
    Node definition = transaction.findNode(Label.label("KithGraph"), "name", graph);
    if (definition == null || !definition.hasProperty("integerKeys")) {
      throw new Failure("you cannot read the definition of this graph; ask for MATCH on nodes labelled KithGraph");
    }
    return (Boolean) definition.getProperty("integerKeys");
  }

  private Stream<Rows.Stats> stats(String call, String graph, Map<String, Object> config) {
    return Stream.of(new Rows.Stats(post(call + "/stats", "graph", graph, "options", config)));
  }

  private Stream<Rows.Run> write(String call, String graph, Map<String, Object> config) {
    Map<String, Object> options = new HashMap<>(config == null ? Map.of() : config);
    Object result = options.remove("result");
    Object store = options.remove("store");
    return Stream.of(new Rows.Run(
        change(call + "/write", "graph", graph, "options", options, "result", result, "store", store)));
  }

  private Stream<Rows.Estimate> estimate(String call, String graph, Map<String, Object> config) {
    return Stream.of(new Rows.Estimate(post(call + "/estimate", "graph", graph, "options", config)));
  }
}
