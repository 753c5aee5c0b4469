import settings from '../weir.json';
import { createGateway } from './index.ts';

const gateway = createGateway(settings);

export default gateway.handler;
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
