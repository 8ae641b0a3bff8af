/**
 * The view of every block; one class, so that V8 sees one shape at each access.
 * A debugger runs built-in getters unasked, and would go on from `buffer` to
 * bytes that are not mapped. It leaves a getter that is written in JS alone.
 */
export class BlockView extends DataView<ArrayBufferLike> {
  static {
    const { get } = Object.getOwnPropertyDescriptor(
      DataView.prototype,
      "buffer",
    )!;
    Object.defineProperty(this.prototype, "buffer", {
      get(): ArrayBufferLike {
        return get!.call(this);
      },
    });
  }
}
