package holdfast;

/** What JavaScript calls by number: a field, or the methods or constructors of one name. */
interface Member {
  /** The operation for these arguments; throws a {@link Refusal} if there is none. */
  Operation select(Object[] arguments);

  /** One thing to do with arguments that are known to fit. */
  interface Operation {
    /** Gives the arguments their Java types. It may reuse the array. */
    Object[] convert(Object[] arguments);

    /** Takes converted arguments, and returns {@link Js#UNDEFINED} for void. */
    Object invoke(Object receiver, Object[] arguments) throws Throwable;
  }
}
