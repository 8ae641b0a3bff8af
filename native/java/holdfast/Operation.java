package holdfast;

/** One thing to do with arguments that are known to fit. */
interface Operation {
  /** Gives the arguments their Java types. It may reuse the array. */
  Object[] convert(Object[] arguments);

  /** Takes converted arguments, and returns {@link Js#UNDEFINED} for void. */
  Object invoke(Object receiver, Object[] arguments) throws Throwable;
}
