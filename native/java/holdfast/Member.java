package holdfast;

/** What JavaScript calls by number: a field, or the methods or constructors of one name. */
interface Member {
  /** The operation for these arguments; throws a {@link Refusal} if there is none. */
  Operation select(Object[] arguments);
}
