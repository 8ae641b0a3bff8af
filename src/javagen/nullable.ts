// Reflection does not say where null may come from. These methods of the JDK give
// it in ordinary use, and so do the methods that override them.

import type { Method } from "./model.ts";

/** Each class's methods, by name or by name and number of parameters. */
type Table = Readonly<Record<string, string>>;

/** These return null. */
const NULLABLE: Table = {
  "java.io.BufferedReader": "readLine",
  "java.io.Console": "readLine readPassword",
  "java.io.DataInput": "readLine",
  "java.io.File": "getParent getParentFile list listFiles",
  "java.lang.Class":
    "getCanonicalName getComponentType getResource getResourceAsStream getSuperclass",
  "java.lang.ClassLoader": "getParent getResource getResourceAsStream",
  "java.lang.System":
    "clearProperty console getProperty/1 getenv/1 setProperty",
  "java.lang.Throwable": "getCause getLocalizedMessage getMessage",
  "java.lang.ref.Reference": "get",
  "java.net.URI": "getFragment getHost getQuery getScheme getUserInfo",
  "java.nio.file.Path": "getParent getRoot",
  "java.sql.ResultSet":
    "getArray getBigDecimal getBinaryStream getBlob getBytes getCharacterStream getClob getDate getObject getString getTime getTimestamp",
  "java.util.Deque": "peekFirst peekLast pollFirst pollLast",
  "java.util.Dictionary": "get put remove",
  "java.util.Map": "computeIfPresent get put putIfAbsent remove replace",
  "java.util.NavigableMap":
    "ceilingEntry ceilingKey firstEntry floorEntry floorKey higherEntry higherKey lastEntry lowerEntry lowerKey pollFirstEntry pollLastEntry",
  "java.util.NavigableSet": "ceiling floor higher lower pollFirst pollLast",
  "java.util.Properties": "getProperty/1",
  "java.util.Queue": "peek poll",
  "java.util.jar.JarFile": "getJarEntry getManifest",
  "java.util.jar.JarInputStream": "getManifest getNextJarEntry",
  "java.util.regex.MatchResult": "group/1",
  "java.util.zip.ZipFile": "getEntry",
  "java.util.zip.ZipInputStream": "getNextEntry",
  "org.w3c.dom.NamedNodeMap": "getNamedItem getNamedItemNS",
  "org.w3c.dom.Node": "getNextSibling getPreviousSibling",
};

/** These return their last argument, which is often null. */
const DEFAULTING: Table = {
  "java.util.Map": "getOrDefault/2",
  "java.util.Optional": "orElse/1",
};

/** These pass null as the second argument of their function. */
const PASSING: Table = {
  "java.util.Map": "compute",
  "java.util.concurrent.CompletionStage":
    "handle handleAsync whenComplete whenCompleteAsync",
};

/** The method of a class with these ancestors, marked with what is known of null. */
export function withNull(ancestors: readonly string[], method: Method): Method {
  const { name, parameters, result } = method;
  const isIn = (table: Table): boolean =>
    ancestors.some((owner) =>
      Object.hasOwn(table, owner) &&
      table[owner].split(" ").some((entry) =>
        entry === name || entry === `${name}/${parameters.length}`
      )
    );
  return {
    ...method,
    isNullable: result.kind !== "primitive" && isIn(NULLABLE),
    isDefaulting: isIn(DEFAULTING),
    parameters: parameters.map((type) =>
      type.kind === "class" && type.name.startsWith("java.util.function.Bi") &&
        isIn(PASSING)
        ? { ...type, getsNull: true }
        : type
    ),
  };
}
