const LINK = /<([^<>]*)>((?:"[^"]*"|[^<"])*)/g;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^\s;,"]*))/g;

/** The `rel="next"` target of a `Link` header. */
export function nextLink(header: string, base: URL): URL | undefined {
  for (const [, target = '', parameters = ''] of header.matchAll(LINK)) {
    const rel = [...parameters.matchAll(PARAMETER)].find(([, name]) => name?.toLowerCase() === 'rel');
    const relations = (rel?.[2] ?? rel?.[3] ?? '').toLowerCase().split(/\s+/);
    if (relations.includes('next') && target && URL.canParse(target, base.href)) return new URL(target, base);
  }
  return undefined;
}
