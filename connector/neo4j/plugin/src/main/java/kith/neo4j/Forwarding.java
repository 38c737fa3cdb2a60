package kith.neo4j;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.neo4j.common.DependencyResolver;
import org.neo4j.configuration.Config;
import org.neo4j.configuration.GraphDatabaseSettings;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.kernel.api.KernelTransaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.string.SecureString;

/** What every procedure has: the way to the sidecar, which only the server's configuration decides. */
public abstract class Forwarding {
  private static final HttpClient CLIENT = HttpClient.newBuilder()
      .version(HttpClient.Version.HTTP_1_1)
      .proxy(HttpClient.Builder.NO_PROXY)
      .connectTimeout(Duration.ofSeconds(5))
      .build();

  @Context public DependencyResolver server;
  @Context public KernelTransaction kernelTransaction;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  Forwarding() {}

  /** Sends a GET; query is empty, or parameters that each begin with an ampersand. */
  final JsonNode get(String path, String query) {
    try (Reply reply = new Reply(CLIENT, request(path + "?database=neo4j&dialect=cypher" + query).build(), guard)) {
      return reply.whole();
    }
  }

  /** Sends a POST whose body has these names and values, in turn. */
  final Reply open(String path, Object... fields) {
    Map<String, Object> body = new HashMap<>(Map.of("database", "neo4j", "dialect", "cypher"));
    for (int i = 0; i < fields.length; i += 2) {
      body.put((String) fields[i], fields[i + 1]);
    }
    HttpRequest.Builder request = request(path).header("Content-Type", "application/json");
    return new Reply(CLIENT, request.POST(HttpRequest.BodyPublishers.ofString(Json.write(body))).build(), guard);
  }

  final JsonNode post(String path, Object... fields) {
    try (Reply reply = open(path, fields)) {
      return reply.whole();
    }
  }

  /**
   * Posts a request that makes the sidecar write. It would wait for this transaction's locks while this
   * transaction waits for it, and Neo4j cannot see that deadlock.
   */
  final JsonNode change(String path, Object... fields) {
    if (kernelTransaction.dataRead().transactionStateHasChanges()) {
      throw new Failure("this transaction has uncommitted changes, which the kith sidecar can neither see nor wait for;"
          + " commit them, then call kith");
    }
    return post(path, fields);
  }

  private HttpRequest.Builder request(String path) {
    Config config = server.resolveDependency(Config.class);
    URI url = config.get(Settings.URL);
    if (url.getHost() == null || !("http".equals(url.getScheme()) || "https".equals(url.getScheme()))) {
      throw new Failure("dbms.kith.url in neo4j.conf must be like http://127.0.0.1:8470, with no underscore in the host");
    }
    return HttpRequest.newBuilder(URI.create(url.toString().replaceAll("/+$", "") + "/v1/" + path))
        .header("Authorization", "Bearer " + secret(config))
        .header("Kith-Neo4j-Id", databaseId());
  }

  /** The sidecar refuses a call from any database but the one that it reads. */
  private String databaseId() {
    try (Result info = transaction.execute("CALL db.info() YIELD id RETURN id")) {
      return (String) info.next().get("id");
    }
  }

  private static String secret(Config config) {
    Path home = config.get(GraphDatabaseSettings.neo4j_home);
    String file = config.get(Settings.SECRET_FILE);
    SecureString given = config.get(Settings.SECRET);
    if (file == null && given == null) {
      throw new Failure("the kith sidecar's secret is not set; put dbms.kith.secret or dbms.kith.secret_file in neo4j.conf");
    }
    String secret;
    try {
      secret = (file == null ? given.getString() : Files.readString(home.resolve(file))).strip();
    } catch (IOException e) {
      throw new Failure("cannot read dbms.kith.secret_file (" + e + "); let Neo4j's user read it");
    }
    // The HTTP client's own complaint would quote the secret.
    if (!secret.matches("[ -~]+")) {
      throw new Failure("the kith sidecar's secret must be one line of ASCII; mend it in neo4j.conf");
    }
    return secret;
  }
}
