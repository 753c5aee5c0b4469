export type Child = Node | string | false | null | undefined;

type Properties<Element> = Partial<Omit<Element, 'innerHTML' | 'outerHTML' | 'style'>>;

/** Makes an element from `tag.class.class`. Strings become text nodes, so foreign text is never read as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  selector: Tag | `${Tag}.${string}`,
  properties: Properties<HTMLElementTagNameMap[Tag]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const [tag, ...classes] = selector.split('.');
  const element = Object.assign(document.createElement(tag as Tag), properties);
  if (classes.length) element.classList.add(...classes);
  fill(element, ...children);
  return element;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child): child is Node | string => Boolean(child)));
}

const ICONS = {
  left: 'M15 5l-7 7 7 7',
  right: 'M9 5l7 7-7 7',
  plus: 'M12 5v14M5 12h14',
  minus: 'M5 12h14',
  close: 'M6 6l12 12M18 6L6 18',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  theme: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z',
  locate: 'M18 12a6 6 0 1 1-12 0 6 6 0 0 1 12 0M12 2v4M12 18v4M2 12h4M18 12h4M12 12h.01',
  key: 'M11 12a4 4 0 1 1-8 0 4 4 0 0 1 8 0h10v4M17 12v3',
};

/** A picture of one line. Screen readers pass over it. */
export function drawing(className: string, viewBox: string, line: string): SVGElement {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag)) as [
    SVGElement,
    SVGElement,
  ];
  path.setAttribute('d', line);
  svg.setAttribute('viewBox', viewBox);
  svg.ariaHidden = 'true';
  svg.classList.add(className);
  svg.append(path);
  return svg;
}

export function icon(name: keyof typeof ICONS): SVGElement {
  return drawing('icon', '0 0 24 24', ICONS[name]);
}

/** The heading of a view that has just been chosen. It takes the focus once it is on the page, unless the visitor types. */
export function focusedHeading(text: string): HTMLElement {
  const heading = h('h1', { tabIndex: -1 }, text);
  setTimeout(
    () => document.activeElement?.matches('input, select, textarea') || heading.focus({ preventScroll: true }),
  );
  return heading;
}

export function iconButton(name: keyof typeof ICONS, label: string, onclick: () => void): HTMLButtonElement {
  return h('button.square', { type: 'button', title: label, ariaLabel: label, onclick }, icon(name));
}

export function backLink(href: string, label: string): HTMLElement {
  return h('a.back', { href }, icon('left'), label);
}

export function save(content: Blob, name: string): void {
  // Without its type, a foreign document cannot be opened as a page of this origin.
  const href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  h('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** `undefined` if the content cannot be read. */
export function dataUrlOf(content: Blob): Promise<string | undefined> {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onloadend = () => resolve(reader.result?.toString());
    reader.readAsDataURL(content);
  });
}
