// Reflection does not say which methods return null. These of the JDK do so in
// ordinary use, and so do the methods that override them.

const NULLABLE: Readonly<Record<string, string>> = {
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
  "java.util.regex.MatchResult": "group/1",
  "java.util.zip.ZipFile": "getEntry",
  "java.util.zip.ZipInputStream": "getNextEntry",
};

/** Whether `owner` has such a method with that name and number of parameters. */
export function returnsNull(
  owner: string,
  name: string,
  count: number,
): boolean {
  if (!Object.hasOwn(NULLABLE, owner)) return false;
  const names = NULLABLE[owner].split(" ");
  return names.includes(name) || names.includes(`${name}/${count}`);
}
