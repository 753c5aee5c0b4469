const en = {
  time: 'Time',
  noData: 'No data in this timespan',
  more: 'more',
  report: 'Time series report',
  station: 'Station',
  phenomenon: 'Phenomenon',
  procedure: 'Procedure',
  unit: 'Unit',
  timespan: 'Timespan',
  count: 'Values',
  min: 'Minimum',
  max: 'Maximum',
  mean: 'Mean',
  license: 'Licence',
};

export type Words = typeof en;

const de: Words = {
  time: 'Zeit',
  noData: 'Keine Daten in diesem Zeitraum',
  more: 'weitere',
  report: 'Zeitreihenbericht',
  station: 'Station',
  phenomenon: 'Messgröße',
  procedure: 'Verfahren',
  unit: 'Einheit',
  timespan: 'Zeitraum',
  count: 'Messwerte',
  min: 'Minimum',
  max: 'Maximum',
  mean: 'Mittelwert',
  license: 'Lizenz',
};

const es: Words = {
  time: 'Tiempo',
  noData: 'Sin datos en este periodo',
  more: 'más',
  report: 'Informe de series temporales',
  station: 'Estación',
  phenomenon: 'Variable',
  procedure: 'Procedimiento',
  unit: 'Unidad',
  timespan: 'Periodo',
  count: 'Valores',
  min: 'Mínimo',
  max: 'Máximo',
  mean: 'Media',
  license: 'Licencia',
};

const fr: Words = {
  time: 'Temps',
  noData: 'Aucune donnée sur cette période',
  more: 'de plus',
  report: 'Rapport de séries temporelles',
  station: 'Station',
  phenomenon: 'Paramètre',
  procedure: 'Procédure',
  unit: 'Unité',
  timespan: 'Période',
  count: 'Valeurs',
  min: 'Minimum',
  max: 'Maximum',
  mean: 'Moyenne',
  license: 'Licence',
};

const nl: Words = {
  time: 'Tijd',
  noData: 'Geen gegevens in deze periode',
  more: 'meer',
  report: 'Tijdreeksrapport',
  station: 'Station',
  phenomenon: 'Grootheid',
  procedure: 'Procedure',
  unit: 'Eenheid',
  timespan: 'Periode',
  count: 'Meetwaarden',
  min: 'Minimum',
  max: 'Maximum',
  mean: 'Gemiddelde',
  license: 'Licentie',
};

const WORDS = new Map(Object.entries({ de, es, fr, nl }));

export function wordsIn(languageTag: string): Words {
  return WORDS.get(languageTag.split('-')[0] as string) ?? en;
}
