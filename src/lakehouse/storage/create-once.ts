import { existsSync } from 'node:fs';
import { link, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../../core/drafts.ts';
import { errorCode, MedallionError } from '../../core/errors.ts';

/** How FAT, exFAT, network shares and some container mounts say that they have no hard links. */
const NO_HARD_LINKS = new Set([
  'EPERM',
  'ENOTSUP',
  'ENOSYS',
  'EINVAL',
  'EISDIR',
  'EXDEV',
  'EACCES',
]);

/**
 * Creates a file whole, unless it exists. A rename would replace a rival's file, and an exclusive
 * open would show readers half of ours; a hard link does neither.
 */
export async function createOnce(file: string, text: string): Promise<boolean> {
  const draft = draftIn(path.dirname(file));
  try {
    await writeFile(draft, text, { flush: true });
    await link(draft, file);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    if (!NO_HARD_LINKS.has(errorCode(error) ?? '')) throw error;
    return await createByClaim(file, text);
  } finally {
    await discard(draft);
  }
}

/**
 * Renaming a folder onto one that is not empty fails everywhere, so only one writer can claim a
 * name. The claim holds the finished file, and any writer that finds it moves that into place: a
 * killed writer leaves no lock to time out. Claims stay, so that none can be won twice.
 */
export async function createByClaim(file: string, text: string): Promise<boolean> {
  const claims = path.join(path.dirname(file), '.claims');
  const claim = path.join(claims, `${path.basename(file)}.claim`);
  const content = path.join(claim, 'content');
  const won = await stakeClaim(draftIn(claims), claim, text);

  if (!existsSync(file)) {
    await rename(content, file).catch(async (error: unknown) => {
      if (existsSync(file)) return;
      // Nobody may finish a commit that its writer has been told failed.
      if (won) await discard(claim);
      if (errorCode(error) !== 'ENOENT') throw error;
      throw new MedallionError('data', `${file} was deleted. Delete ${claim} too, and try again.`);
    });
  }
  // Content that is still in the claim lost to a writer that makes no claims.
  return won && !existsSync(content);
}

async function stakeClaim(draft: string, claim: string, text: string): Promise<boolean> {
  try {
    await mkdir(draft, { recursive: true });
    await writeFile(path.join(draft, 'content'), text, { flush: true });
    await writeFile(path.join(draft, 'taken'), '');
    await rename(draft, claim);
    return true;
  } catch (error) {
    await discard(draft);
    if (existsSync(claim)) return false;
    throw error;
  }
}

/** A draft that cannot be deleted is only litter, and must not make a commit look failed. */
async function discard(draft: string): Promise<void> {
  await rm(draft, { recursive: true, force: true }).catch(() => undefined);
}
