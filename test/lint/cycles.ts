import { posix } from 'node:path';
import ts from 'typescript';

/** From a part to each sibling that it imports, with one such import. A part is a whole folder, or a loose file. */
type Graph = Map<string, Map<string, string>>;

function graphOf(sources: Record<string, string>): Graph {
  const graph: Graph = new Map();
  for (const [file, text] of Object.entries(sources)) {
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (!fileName.startsWith('.')) continue;
      const target = posix.join(posix.dirname(file), fileName);
      const paths = [file.split('/'), target.split('/')];
      const depth = paths[0].findIndex((name, index) => name !== paths[1][index]);
      if (depth < 0) continue;
      const [from, to] = paths.map((path) => path.slice(0, depth + 1).join('/'));
      graph.set(from, (graph.get(from) ?? new Map()).set(to, `${file} imports ${target}`));
    }
  }
  return graph;
}

/** The imports along the shortest way from a part back to itself. */
function wayBack(graph: Graph, start: string): string[] | undefined {
  const ways = new Map<string, string[]>([[start, []]]);
  for (const [part, way] of ways) {
    for (const [next, step] of graph.get(part) ?? []) {
      if (next === start) return [...way, step];
      if (!ways.has(next)) ways.set(next, [...way, step]);
    }
  }
  return undefined;
}

/**
 * Describes each folder that imports itself by way of its siblings. Type and dynamic imports count. Cycles of files
 * alone are left to eslint.
 */
export function folderCycles(sources: Record<string, string>): string[] {
  const graph = graphOf(sources);
  const folders = [...graph.keys()].filter((part) => !(part in sources));
  return folders.flatMap((folder) => {
    const way = wayBack(graph, folder);
    return way ? [[`${folder}/ is in a cycle:`, ...way].join('\n  ')] : [];
  });
}
