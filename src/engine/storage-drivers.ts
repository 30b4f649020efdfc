import { registerDriver } from '../lakehouse/storage/objects/bucket.ts';

/** Each SDK is loaded when the first address that needs it is reached. */
export function registerStorageDrivers(): void {
  registerDriver('s3', async (address) => {
    const { s3Bucket } = await import('../platforms/s3/bucket.ts');
    return s3Bucket(address);
  });
  registerDriver('azure', async (address) => {
    const { azureContainer } = await import('../platforms/azure/container.ts');
    return azureContainer(address);
  });
}
