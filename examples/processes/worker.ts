import { createGateway } from 'weir-gateway';
import * as hydrology from './repository.ts';
import settings from './weir.json';

const gateway = createGateway(settings, { repositories: [hydrology] });

export default gateway.handler;
export const { Harvester, ValueStore, Job } = gateway.durableObjects;
