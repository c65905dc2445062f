import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceSummary, MibEntry, MibNode } from '../../../api/shapes.ts';
import { Card, Facts, Problem } from '../../../widgets/parts.tsx';
import { linkTo } from '../place.ts';
import { useJson } from '../../../widgets/resource.ts';
import { ObjectValues } from './values.tsx';
import { pageOf } from '../../../kinds/pages.ts';

export function MibBrowser({
  device,
  node = pageOf(device.kind).mibNode,
}: {
  device: DeviceSummary;
  node?: string;
}): VNode {
  const [search, setSearch] = useState('');
  const { data, error } = useJson<MibNode>(`mib?${new URLSearchParams({ node })}`);
  const link = (to: string): string => linkTo({ device: device.name, tab: 'mib', node: to });
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    if (search.trim()) location.hash = link(search.trim());
  };
  return (
    <div class="mib">
      <Card title="Names">
        <form onSubmit={onSubmit}>
          <input
            type="search"
            placeholder="Find a name, or enter an OID"
            aria-label="Find a name, or enter an OID"
            value={search}
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
        </form>
        {search.trim() ? (
          <Matches search={search} link={link} current={data?.oid} />
        ) : (
          data && <Branch node={data} link={link} />
        )}
      </Card>
      <Card title="Object" area="object">
        <Problem text={error} />
        {data && !error && (
          <>
            <About node={data} link={link} />
            <ObjectValues key={data.oid} device={device.name} node={data} />
          </>
        )}
      </Card>
    </div>
  );
}

interface Linked {
  readonly link: (node: string) => string;
}

function Matches({ search, link, current }: Linked & { search: string; current?: string }): VNode | null {
  const { data } = useJson<{ names: MibEntry[] }>(`mib/names?${new URLSearchParams({ search })}`, { delayMs: 150 });
  if (data?.names.length === 0) return <p class="empty">No name has that in it. Enter opens an instance or an OID.</p>;
  return data ? <Entries entries={data.names} link={link} current={current} /> : null;
}

/** A node's children or, for a leaf, its siblings. */
function Branch({ node, link }: Linked & { node: MibNode }): VNode {
  const parent = node.parents.findLast(({ kind }) => kind === 'node' || kind === 'table');
  const oid = node.children.length > 0 ? node.oid : (parent?.oid ?? node.oid);
  const { data } = useJson<MibNode>(`mib?node=${oid}`);
  return <Entries entries={data?.children ?? []} link={link} current={node.oid} />;
}

function Entries({ entries, link, current }: Linked & { entries: readonly MibEntry[]; current?: string }): VNode {
  return (
    <ul class="entries">
      {entries.map(({ name, oid, kind }) => (
        <li key={oid}>
          <a href={link(oid)} aria-current={oid === current ? 'true' : undefined}>
            <span>{name}</span> <small>{kind === 'node' ? '›' : kind}</small>
          </a>
        </li>
      ))}
    </ul>
  );
}

function About({ node, link }: Linked & { node: MibNode }): VNode {
  const { name, oid, syntax, access, units, description, parents } = node;
  const facts = Object.entries({ OID: oid, Syntax: syntax, Access: access, Units: units });
  return (
    <div class="about">
      <nav aria-label="Parents">
        {parents
          .filter(({ kind }) => kind !== 'row')
          .map((parent) => (
            <a key={parent.oid} href={link(parent.oid)}>
              {parent.name}
            </a>
          ))}
      </nav>
      <h3>{name}</h3>
      {description && <p>{description}</p>}
      <Facts facts={facts.filter(([, value]) => value)} />
    </div>
  );
}
