package kith.neo4j;

import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures about graphs, stored results and their runs. */
public final class Catalog extends Forwarding {
  /** Neo4j calls this. */
  public Catalog() {}

  @Procedure(name = "kith.graph.define", mode = Mode.WRITE)
  @Description("Names the nodes of a label, and the relationships among them, as a graph.")
  public Stream<Rows.Graph> define(@Name("graph") String graph, @Name("definition") Map<String, Object> definition) {
    change("graphs", "graph", graph, "definition", definition);
    return graphs().filter(row -> row.graph.equals(graph));
  }

  @Procedure(name = "kith.graph.list", mode = Mode.READ)
  @Description("Lists the defined graphs.")
  public Stream<Rows.Graph> graphs() {
    return Json.items(get("graphs", "").path("graphs")).map(Rows.Graph::new);
  }

  @Procedure(name = "kith.graph.drop", mode = Mode.WRITE)
  @Description("Forgets a graph. Its nodes are deleted only if kith load made them.")
  public void dropGraph(@Name("graph") String graph) {
    change("graphs/drop", "graph", graph);
  }

  @Procedure(name = "kith.graph.warm", mode = Mode.READ)
  @Description("Loads or reloads the sidecar's copy of a graph, for calls with warm: true.")
  public Stream<Rows.Graph> warm(@Name("graph") String graph) {
    return Stream.of(new Rows.Graph(post("graphs/warm", "graph", graph)));
  }

  @Procedure(name = "kith.graph.cool", mode = Mode.READ)
  @Description("Frees the sidecar's copy of a graph.")
  public void cool(@Name("graph") String graph) {
    post("graphs/cool", "graph", graph);
  }

  @Procedure(name = "kith.result.list", mode = Mode.READ)
  @Description("Lists the stored results and their schedules.")
  public Stream<Rows.Result> results() {
    return Json.items(get("results", "").path("results")).map(Rows.Result::new);
  }

  @Procedure(name = "kith.result.drop", mode = Mode.WRITE)
  @Description("Deletes a stored result, with its runs and communities.")
  public void dropResult(@Name("result") String result) {
    change("results/drop", "result", result);
  }

  @Procedure(name = "kith.refresh", mode = Mode.WRITE)
  @Description("Computes a stored result again, and waits for it.")
  public Stream<Rows.Run> refresh(@Name("result") String result) {
    return Stream.of(new Rows.Run(change("results/refresh", "result", result)));
  }

  @Procedure(name = "kith.submit", mode = Mode.WRITE)
  @Description("Has a stored result computed again, and returns the run's id at once.")
  public Stream<Rows.Submitted> submit(@Name("result") String result) {
    return Stream.of(new Rows.Submitted(change("results/submit", "result", result)));
  }

  @Procedure(name = "kith.cancel", mode = Mode.WRITE)
  @Description("Stops a run that is queued or running.")
  public void cancel(@Name("runId") Long runId) {
    change("runs/cancel", "run_id", runId);
  }

  @Procedure(name = "kith.schedule", mode = Mode.WRITE)
  @Description("Refreshes a stored result at the times of a cron expression.")
  public Stream<Rows.Result> schedule(
      @Name("result") String result,
      @Name("cron") String cron,
      @Name(value = "timeZone", defaultValue = "UTC") String timeZone) {
    change("results/schedule", "result", result, "cron", cron, "time_zone", timeZone);
    return results().filter(row -> row.result.equals(result));
  }

  @Procedure(name = "kith.unschedule", mode = Mode.WRITE)
  @Description("Removes a stored result's schedule.")
  public void unschedule(@Name("result") String result) {
    change("results/unschedule", "result", result);
  }

  @Procedure(name = "kith.runs", mode = Mode.READ)
  @Description("Lists the runs of a stored result, or of all, newest first.")
  public Stream<Rows.Run> runs(@Name(value = "result", defaultValue = "") String result) {
    String query = result == null ? "" : "&result=" + URLEncoder.encode(result, StandardCharsets.UTF_8);
    return Json.items(get("runs", query).path("runs")).map(Rows.Run::new);
  }

  @Procedure(name = "kith.progress", mode = Mode.READ)
  @Description("Lists the runs that are queued or running, with their stage and progress.")
  public Stream<Rows.Run> progress(@Name(value = "result", defaultValue = "") String result) {
    return runs(result).filter(run -> run.finishedAt == null);
  }
}
