import { describe, expect, it } from 'vitest';
import { findLayout } from '../../src/lakehouse/ingest/formats/layout.ts';
import { findTotals } from '../../src/lakehouse/ingest/formats/totals.ts';
import { read } from './support.ts';

const linesNamed = (warnings: string[]) => warnings.map((it) => Number(/line (\d+)/.exec(it)![1]));

describe('a report', () => {
  const groups = (north: string, south: string, all: string) =>
    `region,shop,revenue\nNorth,A,100\nNorth,B,200\n${north},300\n` +
    `South,C,50\nSouth,D,70\n${south},120\n${all},420\n`;

  it.each([
    ['subtotals', groups('Subtotal,', 'Subtotal,', 'Total,'), [4, 7, 8]],
    [
      'subtotals of a pivot table',
      groups('North Total,', 'South Total,', 'Grand Total,'),
      [4, 7, 8],
    ],
    ['subtotals with no label', groups(',', ',', ','), [4, 7, 8]],
    ['subtotals under any label', groups('North,', 'South,', 'Everywhere,'), [4, 7, 8]],
    ['a group of one row', 'r,s,n\nN,A,5\nSubtotal,,5\nS,B,1\nS,C,2\nSubtotal,,3\n', [3, 6]],
    ['a longer label', 'r,n,v\nN,10,100.5\nS,20,200.5\nE,30,300.0\nTotal Sales,60,601.0\n', [5]],
    ['no label', 'item,qty,value\na,1,10\nb,2,20\nc,3,30\n,6,60\n', [5]],
    ['an unknown label', 'uf;n;v\nA;12;1.234,50\nB;7;80,25\nC;4;3,00\nBrasil;23;1.317,75\n', [5]],
    ['a label among dates', 'data;v\n2024-01-01;5,5\n2024-01-02;-2\nTotale movimenti;9\n', [4]],
    [
      'means beside small sums',
      'r,s,n,mean\nN,A,1,5.5\nN,B,2,7.5\nN,Total,3,6.5\nS,C,4,1.5\nS,D,3,2.5\nS,Total,7,2.1\n',
      [4, 7],
    ],
    ['its total on top', 'uf,n\nTotal,60\nA,10\nB,20\nC,30\n', [2]],
    [
      'rounded figures',
      'r,s,n\nN,A,1000\nN,B,2001\nTotal,,3002\nS,C,5\nS,D,6\nTotal,,11\n',
      [4, 7],
    ],
  ])('with %s loses just its totals, each with a warning', async (_, content, totals) => {
    const { rows, warnings } = await read(content);
    expect(linesNamed(warnings)).toEqual(totals);
    expect(rows).toBe(content.split('\n').length - 2 - totals.length);
  });

  it('keeps them all if asked to', async () => {
    const content = groups('Subtotal,', 'Subtotal,', 'Total,');
    expect(await read(content, { totals: 'keep' })).toMatchObject({ rows: 7, warnings: [] });
  });
});

describe('a real row', () => {
  it.each([
    'shop,n\nShell,10\nBP,20\nTotal Energies,35\n',
    'shop,n\nShell,10\nBP,20\nTotal Energies,30\nEsso,5\n',
    'shop,city,n\nShell,Rio,10\nBP,Roma,20\nTotal Energies,Lyon,30\n',
    'id,n\n1,1\n2,2\n3,3\n',
    'item,qty,value\na,1,10\nb,2,20\nc,3,30\n',
  ])('stays without a word: %j', async (content) => {
    const rows = content.split('\n').length - 2;
    expect(await read(content)).toMatchObject({ rows, warnings: [] });
  });

  it.each([
    [
      'what,v\ninvoice 1,120.37\ninvoice 2,88.15\ninvoice 3,19.99\npayment,228.51\n',
      /3 rows above/,
    ],
    [
      'day,what,v,ref\n2024-01-01,Invoice,120.5,A1\n2024-01-02,Invoice,310.25,A2\n' +
        '2024-01-09,Payment,430.75,\n2024-01-12,Invoice,99.1,A3\n',
      /kept.*2 rows above/,
    ],
    ['id,brand,litres\n1,Shell,40.5\n2,BP,31.2\n3,Total,55.1\n4,Esso,20.9\n', /kept.*2 rows above/],
    ['uf,n\nBrasil,61234\nA,10111\nB,20123\nC,31000\n', /3 rows below/],
  ])('that may be a total stays with a warning: %j', async (content, doubt) => {
    expect(await read(content)).toMatchObject({
      rows: 4,
      warnings: [expect.stringMatching(doubt)],
    });
  });

  it('stays if it is the second line of an entry in a ledger', async () => {
    const entries = Array.from({ length: 12 }, (_, at) => {
      const [day, amount] = [`2024-01-${10 + at}`, 137.5 + at];
      return `${day},Cash,${amount},invoice\n${day},Sales,${amount},\n`;
    });
    const content = `day,account,amount,memo\n${entries.join('')}`;
    expect(await read(content)).toMatchObject({ rows: 24, warnings: [] });
  });
});

describe('in synthetic tables', () => {
  type Table = (string | number | null)[][];
  let state = 15;
  const random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const upTo = (limit: number) => Math.floor(random() * limit);
  const pick = <T>(choices: T[]) => choices[upTo(choices.length)]!;
  const AMOUNTS = [
    () => 1 + upTo(9),
    () => 10 * (1 + upTo(50)),
    () => upTo(100_000) / 100,
    () => Math.round(Math.exp(random() * 12)),
    () => (upTo(20_000) - 10_000) / 100,
    () => (random() < 0.8 ? 0 : 1 + upTo(5)),
  ];

  async function found(table: Table) {
    const rows = table.map((cells, at) => ({
      line: at + 1,
      cells: cells.map((cell) => (cell === null ? null : String(cell))),
    }));
    const layout = findLayout('a', rows.slice(0, 50), { options: { header_row: 1 } } as never)!;
    return [...(await findTotals([rows], layout, {}))];
  }
  const header = (amounts: unknown[]) => ['region', 'shop', ...amounts.map((_, at) => `v${at}`)];

  it('real rows are seldom taken for totals', async () => {
    const [tables, shops] = [4000, ['Shell', 'BP', 'Esso', 'Agip', 'Total Energies', null]];
    let [dropped, doubted] = [0, 0];
    for (let made = 0; made < tables; made++) {
      const amounts = Array.from({ length: 1 + upTo(3) }, () => pick(AMOUNTS));
      const rows = Array.from({ length: pick([4, 8, 20, 60, 300]) }, () => [
        pick(['North', 'South', 'East']),
        pick(shops),
        ...amounts.map((amount) => amount()),
      ]);
      const totals = await found([header(amounts), ...rows]);
      if (totals.some(([, { leftOut }]) => leftOut)) dropped++;
      else if (totals.length > 0) doubted++;
    }
    expect(dropped + doubted).toBeLessThanOrEqual(tables / 1000);
  });

  it.each([
    ['Subtotal', 'Total', 0.99],
    ['North total', 'Total sales', 0.97],
    ['North', 'Everywhere', 0.97],
    [null, null, 0.97],
  ])('totals labelled %s and %s are found', async (subtotal, total, share) => {
    const reports = 400;
    let exact = 0;
    for (let made = 0; made < reports; made++) {
      const amounts = Array.from({ length: 1 + upTo(3) }, () => pick(AMOUNTS.slice(0, 4)));
      const sumsOf = (rows: Table) =>
        amounts.map((_, at) => rows.reduce((sum, row) => sum + Number(row[at + 2]), 0).toFixed(2));
      const groups = Array.from({ length: 2 + upTo(4) }, (_, group) =>
        Array.from({ length: 2 + upTo(6) }, (_, shop) => [
          `Region ${group}`,
          `Shop ${shop}`,
          ...amounts.map((amount) => amount()),
        ]),
      );
      const table = [
        header(amounts),
        ...groups.flatMap((rows) => [...rows, [subtotal, null, ...sumsOf(rows)]]),
        [total, null, ...sumsOf(groups.flat())],
      ];
      const leftOut = (await found(table)).filter(([, it]) => it.leftOut).map(([line]) => line);
      const wanted = table.flatMap((row, at) => (row[1] === null ? [at + 1] : []));
      if (String(leftOut.sort((a, b) => a - b)) === String(wanted)) exact++;
    }
    expect(exact / reports).toBeGreaterThanOrEqual(share);
  });
});
