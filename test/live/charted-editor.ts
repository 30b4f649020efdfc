import type { Locator, Page } from 'playwright-core';

const tidy = (text: string) => text.replace(/[\s\u200b]+/g, ' ').trim();

/** The SVG at the end of each line that has one, from the top. Runs in the page. */
function sparklinesInPage() {
  return [...document.querySelectorAll('.view-line [class*="ced-"]')]
    .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
    .flatMap((mark) => {
      const encoded = /base64,([^"]*)/.exec(getComputedStyle(mark, '::after').content)?.[1];
      if (!encoded) return [];
      const bytes = Uint8Array.from(atob(decodeURIComponent(encoded)), (it) => it.charCodeAt(0));
      const svg = new TextDecoder().decode(bytes);
      const texts = new DOMParser().parseFromString(svg, 'image/svg+xml').querySelectorAll('text');
      const text = [...texts].map((it) => it.textContent).join(' ');
      return [{ code: mark.closest('.view-line')!.textContent, svg, text }];
    });
}

/** What Medallion draws over the code of the open editor or notebook. */
export class ChartedEditor {
  readonly page: Page;

  constructor(page: Page) {
    this.page = page;
  }

  async open(name: string) {
    await this.page.locator('.explorer-folders-view').getByText(name, { exact: true }).click();
    await this.page.locator('.tab.active', { hasText: name }).waitFor();
  }

  sparklines() {
    return this.page.evaluate(sparklinesInPage);
  }

  /** What each sparkline says. */
  async figures() {
    return (await this.sparklines()).map(({ text }) => text);
  }

  async lenses() {
    return (await this.page.locator('.codelens-decoration:visible > :is(a, span)').allInnerTexts())
      .map(tidy)
      .filter((title) => title !== '|');
  }

  lens(title: string) {
    return this.page.locator('.codelens-decoration a:visible', { hasText: title }).first();
  }

  line(code: string) {
    return this.page.locator('.view-line', { hasText: code }).first();
  }

  /** Rests the mouse on a line's sparkline. */
  async hover(code: string): Promise<Locator> {
    await this.page.mouse.move(0, 0);
    await this.line(code)
      .locator('[class*="ced-"]')
      .last()
      .hover({ position: { x: 50, y: 8 } });
    const hover = this.page.locator('.monaco-hover:visible', { has: this.page.locator('img') });
    await hover.waitFor();
    return hover;
  }
}
