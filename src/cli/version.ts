/** What `--version` prints. A test keeps it in step with deno.json. */
export const VERSION = "holdfast 0.1.0\n";
