/** JSON's escapes are all Python's too. This is the only way that a user's text enters Python. */
export const pythonText = (text: string): string => JSON.stringify(text);
