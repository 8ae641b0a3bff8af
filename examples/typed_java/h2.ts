// JDBC on an H2 database in memory (Debian's libh2-java). In this folder:
//
//   holdfast javagen java.sql.DriverManager org.h2.api.ErrorCode \
//     --class-path /usr/share/java/h2.jar --output h2_classes.ts
//   deno run --check --allow-ffi --allow-env --allow-read h2.ts
import { JavaError, startJvm } from "@holdfast/ffi/java";
import type { Classes } from "./h2_classes.ts";

const jvm = startJvm<Classes>({ classPath: ["/usr/share/java/h2.jar"] });
const DriverManager = jvm.findClass("java.sql.DriverManager");
const BigDecimal = jvm.findClass("java.math.BigDecimal");
const SQLException = jvm.findClass("java.sql.SQLException");
const ErrorCode = jvm.findClass("org.h2.api.ErrorCode");

using connection = jvm.closing(DriverManager.getConnection("jdbc:h2:mem:"));
using statement = jvm.closing(connection.createStatement());
statement.execute(
  "create table fruit (name varchar primary key, stock bigint, price decimal(5, 2), origin varchar)",
);

using insert = jvm.closing(
  connection.prepareStatement("insert into fruit values (?, ?, ?, ?)"),
);
for (
  const { name, stock, price, origin } of [
    { name: "fig", stock: 40, price: "0.80", origin: "Izmir" },
    { name: "pear", stock: 12, price: "0.55", origin: null },
  ]
) {
  insert.setString(1, name);
  insert.setLong(2, stock);
  insert.setBigDecimal(3, new BigDecimal(price));
  insert.setString(4, origin);
  insert.addBatch();
}
console.log("inserted:", insert.executeBatch().reduce((a, b) => a + b));

// The query runs on a Java thread, and leaves the event loop free.
using rows = jvm.closing(
  await jvm.async(statement).executeQuery("select * from fruit order by name"),
);
let total = 0n;
while (rows.next()) {
  const origin = rows.getString("origin")?.toUpperCase() ?? "unknown";
  const price = rows.getBigDecimal("price")?.toPlainString();
  console.log(`${rows.getString("name")}: ${price}, from ${origin}`);
  total += rows.getLong("stock");
}
console.log("in stock:", total);

try {
  statement.execute("insert into fruit (name) values ('fig')");
} catch (error) {
  const cause = error instanceof JavaError ? error.throwable : null;
  if (!(cause instanceof SQLException)) throw error;
  console.log("duplicate:", cause.getErrorCode() === ErrorCode.DUPLICATE_KEY_1);
}
