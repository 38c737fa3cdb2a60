package kith.neo4j;

import static org.neo4j.configuration.SettingImpl.newBuilder;

import java.net.URI;
import org.neo4j.configuration.Description;
import org.neo4j.configuration.SettingValueParsers;
import org.neo4j.configuration.SettingsDeclaration;
import org.neo4j.graphdb.config.Setting;
import org.neo4j.string.SecureString;

/** The plugin's lines in neo4j.conf. Strict validation admits only Neo4j's own prefixes, hence dbms. */
public final class Settings implements SettingsDeclaration {
  @Description("The address of the kith sidecar's HTTP API.")
  public static final Setting<URI> URL =
      newBuilder("dbms.kith.url", SettingValueParsers.URI, URI.create("http://127.0.0.1:8470")).build();

  @Description("The kith sidecar's secret.")
  public static final Setting<SecureString> SECRET =
      newBuilder("dbms.kith.secret", SettingValueParsers.SECURE_STRING, null).build();

  @Description("A file that holds the kith sidecar's secret. It is read at each call, and wins over dbms.kith.secret.")
  public static final Setting<String> SECRET_FILE = // an unset PATH would become the directory that it is relative to
      newBuilder("dbms.kith.secret_file", SettingValueParsers.STRING, null).build();

  /** Neo4j's service loader calls this. */
  public Settings() {}
}
