declare module '*.css';

/** VS Code gives this to every webview, and it may be called only once. */
declare function acquireVsCodeApi(): { postMessage: (message: unknown) => void };
