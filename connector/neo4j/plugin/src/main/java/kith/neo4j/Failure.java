package kith.neo4j;

import org.neo4j.kernel.api.exceptions.Status;

/** An error for the caller. Having a status, it reaches them as its message alone. */
final class Failure extends RuntimeException implements Status.HasStatus {
  private static final long serialVersionUID = 1;

  Failure(String message) {
    super(message);
  }

  @Override
  public Status status() {
    return Status.Procedure.ProcedureCallFailed;
  }
}
