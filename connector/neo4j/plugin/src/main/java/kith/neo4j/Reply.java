package kith.neo4j;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.neo4j.procedure.TerminationGuard;

/**
 * The sidecar's answer, a line at a time. Waiting for it ends when the transaction is terminated, and closing it
 * hangs up, which cancels the sidecar's work.
 */
final class Reply implements Flow.Subscriber<String>, AutoCloseable {
  private static final int LINES_AHEAD = 256;
  private static final long POLL_MILLIS = 50;
  private static final Object END = new Object();

  /** Lines, and then END or a Throwable. */
  private final BlockingQueue<Object> arrived = new LinkedBlockingQueue<>();
  private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
  private final TerminationGuard guard;
  private final String sidecar;
  private final CompletableFuture<HttpResponse<Void>> exchange;
  private volatile int status;

  Reply(HttpClient client, HttpRequest request, TerminationGuard guard) {
    this.guard = guard;
    int port = request.uri().getPort();
    sidecar = "the kith sidecar at " + request.uri().getHost() + (port < 0 ? "" : ":" + port);
    exchange = client.sendAsync(request, head -> {
      status = head.statusCode();
      return HttpResponse.BodySubscribers.fromLineSubscriber(this);
    });
    exchange.whenComplete((response, error) -> {
      if (error != null) {
        arrived.add(error);
      }
    });
  }

  /** Returns the whole answer as one JSON value. */
  JsonNode whole() {
    return parse(rest());
  }

  /** Returns the next of the answer's JSON lines. A stream says where it ends, so there must be one. */
  JsonNode next() {
    String line = nextLine();
    if (line == null) {
      throw new Failure(sidecar + " stopped before the end of its answer; see its log");
    }
    JsonNode value = parse(failed() ? line + rest() : line);
    if (!value.has("row") && !value.has("summary")) {
      throw stranger();
    }
    return value;
  }

  private boolean failed() {
    return status / 100 != 2;
  }

  private String rest() {
    StringBuilder text = new StringBuilder();
    for (String line = nextLine(); line != null; line = nextLine()) {
      text.append(line);
    }
    return text.toString();
  }

  private JsonNode parse(String text) {
    JsonNode value = Json.parse(text);
    if (value != null && value.path("error").has("message")) {
      String advice = status == 401 ? "; set dbms.kith.secret in neo4j.conf to the sidecar's secret" : "";
      throw new Failure(value.path("error").path("message").asText() + advice);
    }
    if (value == null || !value.isObject() || failed()) {
      throw stranger();
    }
    return value;
  }

  private Failure stranger() {
    return new Failure("what answers for " + sidecar + " is not kith (HTTP " + status + "); check dbms.kith.url");
  }

  private String nextLine() {
    Object item = null;
    try {
      while (item == null) {
        guard.check();
        item = arrived.poll(POLL_MILLIS, TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new Failure("the call was interrupted");
    }
    if (item instanceof Throwable error) {
      Throwable cause = error.getCause() == null ? error : error.getCause();
      throw new Failure(sidecar + " does not answer (" + cause + "); start kith serve, or mend dbms.kith.url");
    }
    if (item == END) {
      return null;
    }
    subscription.join().request(1);
    return (String) item;
  }

  @Override
  public void onSubscribe(Flow.Subscription lines) {
    subscription.complete(lines);
    lines.request(LINES_AHEAD);
  }

  @Override
  public void onNext(String line) {
    arrived.add(line);
  }

  @Override
  public void onError(Throwable error) {
    arrived.add(error);
  }

  @Override
  public void onComplete() {
    arrived.add(END);
  }

  @Override
  public void close() {
    subscription.thenAccept(Flow.Subscription::cancel);
    exchange.cancel(true);
  }
}
