/** A failure that the user can act on, so its message is all that is shown. */
export class BindgenError extends Error {
  override readonly name = "BindgenError";
}
