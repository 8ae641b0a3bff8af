/** The names that translated code takes from the module's top level. */
export const SUPPORT_NAMES: readonly string[] = ["ref"];
