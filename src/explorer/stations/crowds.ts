interface Pixel {
  x: number;
  y: number;
}

/** Groups items so that the first members of any two groups are at least `distance` apart. */
export function crowdsOf<Item>(items: Item[], pixelOf: (item: Item) => Pixel, distance: number): [Item, ...Item[]][] {
  const cells = new Map<string, { at: Pixel; members: [Item, ...Item[]] }[]>();
  for (const item of items) {
    const at = pixelOf(item);
    const cell = (right: number, down: number): string =>
      `${Math.floor(at.x / distance) + right},${Math.floor(at.y / distance) + down}`;
    const near = [0, -1, 1]
      .flatMap((right) => [0, -1, 1].flatMap((down) => cells.get(cell(right, down)) ?? []))
      .find((crowd) => Math.hypot(crowd.at.x - at.x, crowd.at.y - at.y) < distance);
    if (near) near.members.push(item);
    else cells.set(cell(0, 0), [...(cells.get(cell(0, 0)) ?? []), { at, members: [item] }]);
  }
  return [...cells.values()].flat().map(({ members }) => members);
}
