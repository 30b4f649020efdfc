/** Whether the user lets the model see cell values. No project file has a say in this. */
export function sharesValues(): boolean {
  return /^(1|true)$/i.test(process.env.MEDALLION_ASK_SHARE_VALUES ?? '');
}
