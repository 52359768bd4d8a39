// A CPU profile's busy time, as a share for each of `parts`, which are patterns of file names by the name of the part.
// Time in a file that no pattern matches counts for the nearest caller that has a part, or else for `rest`.
export function sharesOf({ nodes }, parts, rest) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const names = [...Object.keys(parts), rest, "garbageCollector"];
  const ticks = Object.fromEntries(names.map((name) => [name, 0]));
  const walk = ({ callFrame: { url, functionName }, hitCount, children = [] }, inherited) => {
    const part =
      functionName === "(garbage collector)"
        ? "garbageCollector"
        : (Object.keys(parts).find((name) => parts[name].test(url)) ?? inherited);
    if (functionName !== "(idle)") ticks[part] += hitCount;
    for (const id of children) walk(byId.get(id), part);
  };
  walk(nodes[0], rest);
  const total = Object.values(ticks).reduce((sum, count) => sum + count);
  return Object.fromEntries(names.map((name) => [name, `${Math.round((100 * ticks[name]) / total)}%`]));
}
