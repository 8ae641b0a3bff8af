const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\*.*?\*\/|\/\/.*|./gsu;

/**
 * Breaks a line of translated code until it fits, at its outermost operators first.
 * A break never follows `return`, and never falls in a literal.
 */
export function wrapLine(
  line: string,
  width: number,
  hanging?: string,
): string[] {
  if (line.length <= width) return [line];
  const indent = /^ */.exec(line)![0];
  let depth = 0, best: { rank: number; places: number[] } | undefined;
  for (const { 0: token, index } of line.matchAll(TOKEN)) {
    if (index > indent.length && line[index - 1] === " ") {
      const kind = kindOfBreak(line, index), rank = depth * 10 + kind;
      if (kind >= 0 && (best === undefined || rank < best.rank)) {
        best = { rank, places: [] };
      }
      if (kind >= 0 && rank === best!.rank) best!.places.push(index);
    }
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
  }
  if (best === undefined) return [line];
  const inner = `${hanging ?? indent}  `, lines: string[] = [];
  const ends = [...best.places, line.length];
  let current = line.slice(0, ends[0]);
  for (let i = 1; i < ends.length; i++) {
    const piece = line.slice(ends[i - 1], ends[i]);
    if ((current + piece).trimEnd().length <= width) current += piece;
    else {
      lines.push(current.trimEnd());
      current = inner + piece;
    }
  }
  return [...lines, current].flatMap((each) => wrapLine(each, width, inner));
}

function kindOfBreak(line: string, index: number): number {
  const before = line.slice(Math.max(0, index - 3), index),
    after = line.slice(index, index + 4);
  if (line.slice(0, index).endsWith("return ")) return -1;
  return [
    before.endsWith("; "),
    before.endsWith(", "),
    /^[?:] /.test(after),
    after.startsWith("|| "),
    after.startsWith("&& "),
    before === " = ",
    /^([=!]==|[|^&+-]|<<|>>>?) /.test(after),
  ].indexOf(true);
}
